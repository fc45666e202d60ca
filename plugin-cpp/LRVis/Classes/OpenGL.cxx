#include "OpenGL.h"

#include <map>
#include <tuple>

#include "GlLoader.h"
#include "Library.h"

namespace lr {

std::shared_ptr<const lrvis::Gl> SharedLink(vtkWindow* window, int device,
                                            const std::string& adapter, int transport) {
  static std::map<std::tuple<vtkWindow*, int, std::string, int>, std::weak_ptr<const lrvis::Gl>>
      links;
  std::weak_ptr<const lrvis::Gl>& known = links[{window, device, adapter, transport}];
  auto link = known.lock();
  if (!link) {
    lrvis::GlOptions options;
    options.device = device;
    options.adapter = adapter.c_str();
    options.transport = transport;
    known = link = std::make_shared<lrvis::Gl>(lrvis::Gl::create(LoadGlFunction, nullptr, options));
  }
  return link;
}

}  // namespace lr
