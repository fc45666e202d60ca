#include "Layers.h"

#include <vtkAbstractVolumeMapper.h>
#include <vtkDualDepthPeelingPass.h>
#include <vtkInformation.h>
#include <vtkObjectFactory.h>
#include <vtkOpenGLRenderWindow.h>
#include <vtkOpenGLShaderCache.h>
#include <vtkOpenGLState.h>
#include <vtkPixelBufferObject.h>
#include <vtkProp.h>
#include <vtkShaderProgram.h>

#include <cmath>

namespace lr {
namespace {

constexpr unsigned int kGlOne = 1, kGlOneMinusSourceAlpha = 0x0303, kGlCullFace = 0x0B44,
                       kGlDepthTest = 0x0B71, kGlBlend = 0x0BE2, kGlScissorTest = 0x0C11,
                       kGlColourBit = 0x4000;

constexpr char kShader[] = R"(//VTK::System::Dec
//VTK::Output::Dec
//VTK::DepthPeeling::Dec
in vec2 texCoord;
#define in_inverseWindowSize (texCoord / gl_FragCoord.xy)
uniform sampler2D opaqueDepths;
uniform sampler2D rayColours;
const float g_opacityThreshold = 2.0;
int calls = 0;
vec4 spans = vec4(0.0);

void initializeRayCast() {}

vec4 castRay(float start, float end) {
  ++calls;
#if RECORDS
  spans += calls == 1 ? vec4(start, end, 0.0, 0.0) : vec4(0.0, 0.0, start, end);
  return vec4(0.0);
#else
  return texture(rayColours, vec2(texCoord.x, 0.5 * (float(calls) - texCoord.y)));
#endif
}

void main() {
//VTK::CallWorker::Impl
#if RECORDS
  gl_FragData[0] = spans;
#endif
}
)";

constexpr char kOneLayer[] = "gl_FragData[0] = castRay(0.0, texture(opaqueDepths, texCoord).x);";

// The pass completes only the shaders of a volume mapper.
class StandIn : public vtkAbstractVolumeMapper {
 public:
  static StandIn* New() { VTK_STANDARD_NEW_BODY(StandIn); }
  void Render(vtkRenderer*, vtkVolume*) override {}
};

std::string ShaderFor(vtkProp* prop, bool records) {
  std::string source = kShader, unused;
  vtkShaderProgram::Substitute(source, "RECORDS", records ? "1" : "0");
  if (vtkOpenGLRenderPass* pass = PeelingOf(prop)) {
    pass->PreReplaceShaderValues(unused, unused, source, vtkSmartPointer<StandIn>::New(), prop);
  } else {
    vtkShaderProgram::Substitute(source, "//VTK::CallWorker::Impl", kOneLayer);
  }
  return source;
}

// Switches a feature of OpenGL for as long as it lives.
struct Switch : vtkOpenGLState::ScopedglEnableDisable {
  Switch(vtkOpenGLState* state, unsigned int feature, bool on)
      : ScopedglEnableDisable(state, feature) {
    state->SetEnumState(feature, on);
  }
};

}  // namespace

vtkOpenGLRenderPass* PeelingOf(vtkProp* prop) {
  vtkInformation* keys = prop->GetPropertyKeys();
  auto* key = vtkOpenGLRenderPass::RenderPasses();
  for (int index = 0; keys && keys->Has(key) && index < keys->Length(key); ++index) {
    if (auto* pass = vtkDualDepthPeelingPass::SafeDownCast(keys->Get(key, index))) {
      return pass;
    }
  }
  return nullptr;
}

Layers::Layers(vtkOpenGLRenderWindow* window) : Window(window) {
  this->Frame->SetContext(window);
  for (vtkTextureObject* texture : {&*this->Opaque, &*this->Spans, &*this->Rays}) {
    texture->SetContext(window);
  }
}

Layers::~Layers() {
  for (auto& [source, program] : this->Programs) {
    program.ReleaseGraphicsResources(this->Window);
  }
}

void Layers::Draw(Medium& medium, vtkProp* prop, const int viewport[4]) {
  vtkOpenGLState* state = this->Window->GetState();
  const Switch culling(state, kGlCullFace, false), depthTest(state, kGlDepthTest, false);
  const vtkOpenGLState::ScopedglBlendFuncSeparate blending(state);
  const Switch blends(state, kGlBlend, true);
  if (!PeelingOf(prop)) {
    this->Opaque->AllocateDepth(viewport[2], viewport[3], vtkTextureObject::Float32);
    this->Opaque->CopyFromFrameBuffer(viewport[0], viewport[1], 0, 0, viewport[2], viewport[3]);
    state->vtkglBlendFunc(kGlOne, kGlOneMinusSourceAlpha);
  }
  const Shot& shot = medium.GetShot();
  const auto spans = this->Record(ShaderFor(prop, true), prop, shot);
  Colours colours = medium.Between(spans[0], spans[1]);
  const Colours second = medium.Between(spans[2], spans[3]);
  colours.insert(colours.end(), second.begin(), second.end());
  this->Rays->Create2DFromRaw(shot.View.width, 2 * shot.View.height, 4, VTK_FLOAT, colours.data());
  this->Run(ShaderFor(prop, false), prop);
}

void Layers::Run(const std::string& source, vtkProp* prop) {
  vtkOpenGLQuadHelper& quad =
      this->Programs.try_emplace(source, this->Window, nullptr, source.c_str(), nullptr)
          .first->second;
  if (!quad.Program || !this->Window->GetShaderCache()->ReadyShaderProgram(quad.Program)) {
    throw Refusal(
        "The shader that blends LR Volume with other translucent things does not compile.");
  }
  if (vtkOpenGLRenderPass* pass = PeelingOf(prop)) {
    pass->SetShaderParameters(quad.Program, nullptr, prop);
  }
  const std::pair<const char*, vtkTextureObject*> textures[] = {{"opaqueDepths", this->Opaque},
                                                                {"rayColours", this->Rays}};
  for (const auto& [name, texture] : textures) {
    if (texture->GetHandle()) {
      texture->Activate();
      quad.Program->SetUniformi(name, texture->GetTextureUnit());
    }
  }
  quad.Render();
  for (const auto& entry : textures) {
    entry.second->Deactivate();
  }
}

std::array<Depths, 4> Layers::Record(const std::string& source, vtkProp* prop, const Shot& shot) {
  vtkOpenGLState* state = this->Window->GetState();
  const int size[] = {static_cast<int>(shot.View.width), static_cast<int>(shot.View.height)};
  const Switch blends(state, kGlBlend, false), scissors(state, kGlScissorTest, false);
  const vtkOpenGLState::ScopedglViewport viewport(state);
  const vtkOpenGLState::ScopedglClearColor clearColour(state);
  this->Spans->Allocate2D(size[0], size[1], 4, VTK_FLOAT);
  state->PushFramebufferBindings();
  this->Frame->Bind();
  this->Frame->AddColorAttachment(0, this->Spans);
  this->Frame->ActivateDrawBuffers(1);
  state->vtkglViewport(0, 0, size[0], size[1]);
  state->vtkglClearColor(0.0f, 0.0f, 0.0f, 0.0f);
  state->vtkglClear(kGlColourBit);
  const std::string failure = Attempt([&] { this->Run(source, prop); });
  this->Frame->RemoveColorAttachments(1);
  state->PopFramebufferBindings();
  this->Spans->Activate();
  const auto buffer = vtk::TakeSmartPointer(this->Spans->Download());
  const auto* next =
      failure.empty() ? static_cast<const float*>(buffer->MapPackedBuffer()) : nullptr;
  if (!next) {
    throw Refusal(failure.empty() ? "OpenGL cannot give the depths of the layers." : failure);
  }

  std::array<Depths, 4> spans;
  spans.fill(Depths(size_t{1} * size[0] * size[1]));
  for (size_t row = size[1]; row-- > 0;) {
    for (int column = 0; column < size[0]; ++column) {
      for (Depths& depths : spans) {
        const float depth = *next++;
        depths[row * size[0] + column] = depth <= 0.0f   ? 0.0f
                                         : depth >= 1.0f ? INFINITY
                                                         : shot.EyeDepth(depth);
      }
    }
  }
  buffer->UnmapPackedBuffer();
  return spans;
}

}  // namespace lr
