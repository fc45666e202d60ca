"""The reader and the exact filters of lrvis, for any ParaView with Python.

Its names start with "Py", so that it can be loaded beside the compiled plugin. The reader gives
ordinary cells. While those are unchanged a filter works on the spline, and else on the cells.
"""

from __future__ import annotations

import importlib.util
import sys
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smhint, smproperty, smproxy
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersSources import vtkLineSource


def import_package() -> Any:
    """By its place alone: the packages beside it, NumPy too, are for another Python than this."""
    if "lrvis" not in sys.modules:
        start = Path(__file__).resolve().parents[1] / "__init__.py"
        spec: Any = importlib.util.spec_from_file_location("lrvis", start)
        sys.modules["lrvis"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["lrvis"])
    return sys.modules["lrvis"]


if TYPE_CHECKING:
    import lrvis
else:
    lrvis = import_package()

paraview_plugin_version = lrvis.__version__

ON_INPUT = '<RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>'
MENU = '<ShowInMenu category="LR Splines"/>'


def setting(name: str, default: Any, inner: str = "", more: str = "") -> str:
    """The XML of a property that ends up in `Algorithm.settings`."""
    values = list(default) if isinstance(default, tuple) else [default]
    kind = {float: "Double", str: "String"}.get(type(values[0]), "Int")
    if isinstance(default, bool):
        values, inner = [int(default)], '<BooleanDomain name="bool"/>'
    return (
        f'<{kind}VectorProperty name="{name}" command="Set" initial_string="{name}" {more}'
        f' number_of_elements="{len(values)}" default_values="{" ".join(map(str, values))}">'
        f"{inner}</{kind}VectorProperty>"
    )


def choice(name: str, default: int, *texts: str) -> str:
    entries = "".join(f'<Entry value="{at}" text="{text}"/>' for at, text in enumerate(texts))
    return setting(name, default, f'<EnumerationDomain name="enum">{entries}</EnumerationDomain>')


def array(name: str, kind: str) -> str:
    domain = (
        f'<ArrayListDomain name="array_list" attribute_type="{kind}">{ON_INPUT}</ArrayListDomain>'
    )
    return setting(name, "", domain)


def range_of(name: str) -> str:
    return (
        '<ArrayRangeDomain name="scalar_range"><RequiredProperties>'
        '<Property name="Input" function="Input"/>'
        f'<Property name="{name}" function="ArraySelection"/>'
        "</RequiredProperties></ArrayRangeDomain>"
    )


def cut(name: str, *kinds: str) -> str:
    proxies = "".join(f'<Proxy group="implicit_functions" name="{kind}"/>' for kind in kinds)
    return (
        f'<ProxyProperty name="{name}" command="SetFunction">'
        f'<ProxyListDomain name="proxy_list">{proxies}</ProxyListDomain></ProxyProperty>'
        '<DoubleVectorProperty name="InputBounds" information_only="1">'
        f'<BoundsDomain name="bounds">{ON_INPUT}</BoundsDomain></DoubleVectorProperty>'
    )


def corner(name: str, end: str) -> str:
    domain = (
        f'<BoundsDomain name="range" mode="normal" default_mode="{end}">{ON_INPUT}</BoundsDomain>'
    )
    return setting(name, (0.0, 0.0, 0.0), domain)


def source(name: str, port: int, kind: str) -> str:
    return (
        f'<InputProperty name="{name}" command="SetInputConnection" port_index="{port}">'
        '<ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/>'
        "</ProxyGroupDomain>"
        f'<DataTypeDomain name="input_type"><DataType value="{kind}"/></DataTypeDomain>'
        "</InputProperty>"
    )


def exact_filter(label: str, *properties: str, hints: str = "") -> Callable[[Any], Any]:
    def declare(cls: Any) -> Any:
        cls = smproperty.xml(source("Input", 0, "vtkUnstructuredGrid") + "".join(properties))(cls)
        return smproxy.filter(label=f"Py LR {label}", support_reload=False)(
            smhint.xml(MENU + hints)(cls)
        )

    return declare


TOLERANCE = setting("Tolerance", 1e-3)
REPLACES = '<Visibility replace_input="2"/>'


class Algorithm(VTKPythonAlgorithmBase):  # type: ignore[misc]
    inputs, output_type = 1, "vtkPolyData"

    def __init__(self) -> None:
        super().__init__(self.inputs, "vtkDataSet", 1, self.output_type)
        self.settings: dict[str, Any] = {}
        self.function: Any = None

    def Set(self, name: str, *values: Any) -> None:
        self.settings[name] = values[0] if len(values) == 1 else values
        self.Modified()

    def SetFunction(self, function: Any) -> None:
        self.function, owner = function, weakref.ref(self)
        if function:
            function.AddObserver(
                "ModifiedEvent", lambda *_: (alive := owner()) and alive.Modified()
            )
        self.Modified()

    def cut(self) -> Any:
        """None for a clip by value."""
        function = self.function
        if function and function.IsA("vtkPlane"):
            normal = np.array(function.GetNormal())
            offset = getattr(function, "GetOffset", float)() * normal / np.linalg.norm(normal)
            return lrvis.Plane(function.GetOrigin() + offset, normal)
        if function and function.IsA("vtkSphere"):
            return lrvis.Sphere(function.GetCenter(), function.GetRadius())
        return None


def parts_of(grid: Any) -> list[Any]:
    """What filters pass on as the same objects, unless they change it."""
    return [grid.GetPoints() and grid.GetPoints().GetData(), grid.GetCells()]


def array_of(grid: Any, name: str) -> Any:
    return grid.GetPointData().GetArray(name) or grid.GetCellData().GetArray(name)


readers: weakref.WeakSet[Any] = weakref.WeakSet()


def fields_of(grid: Any) -> dict[str, lrvis.Field]:
    for reader in readers:
        own, fields = reader.grid, reader.fields
        is_same = own is not None and all(a is b for a, b in zip(parts_of(own), parts_of(grid)))
        if is_same and all(array_of(own, name) is array_of(grid, name) for name in fields):
            return dict(fields)
    if grid.GetFieldData().HasArray("LRSpline") or grid.GetFieldData().HasArray("PyLRSpline"):
        lrvis.errors._warn(
            "the input is not that of the Py LR Spline Reader, so its cells are used"
        )
    return fields_at(lrvis.as_model(grid), 0)


def fields_at(model: lrvis.Model, step: int) -> dict[str, lrvis.Field]:
    fields = {}
    for name in model.results:
        try:
            fields[name] = model.field(name, step)
        except lrvis.ArgumentError as error:  # Not every step has every field.
            lrvis.errors._warn(f"skipped {error}")
    return fields or {"": model.field(None, step)}


def add_array(data: Any, name: str, values: Any) -> None:
    (added := numpy_to_vtk(np.ascontiguousarray(values), deep=True)).SetName(name)
    data.AddArray(added)


@smproxy.reader(
    label="Py LR Spline Reader",
    extensions="g2 lr bb gz hdf5 h5 bext bxt iga gf mfem_root xml txt mesh json",
    file_description="Splines (lrvis, Python)",
    support_reload=False,
)
@smproperty.xml(
    setting("FileName", "", '<FileListDomain name="files"/>', 'panel_visibility="never"')
    + choice("ReadAs", 0, "Automatic", "Field", "Geometry")
    + setting("GeometryFile", "", '<FileListDomain name="files"/>')
    + "".join(setting(name, False) for name in ("Surfaces", "Homogeneous", "MapParameters"))
    + choice("CellType", 0, "Automatic", "Bezier", "Linear")
    + setting("Tolerance", 0.0)
    + '<DoubleVectorProperty name="TimestepValues" information_only="1"'
    + ' si_class="vtkSITimeStepsProperty"/>'
)
class PyLRSplineReader(Algorithm):
    inputs, output_type = 0, "vtkUnstructuredGrid"
    grid: Any = None
    fields: dict[str, lrvis.Field] = {}

    def CanReadFile(self, path: str) -> int:
        """A file that is opened with no choice of reader goes to the compiled one, if loaded."""
        from paraview.modules.vtkRemotingCore import vtkPVPluginTracker

        plugins = vtkPVPluginTracker.GetInstance()
        loaded = [at for at in range(plugins.GetNumberOfPlugins()) if plugins.GetPluginLoaded(at)]
        has_compiled = any(plugins.GetPluginName(at) == "LRVis" for at in loaded)
        return int(
            not has_compiled and lrvis.format_of(path) not in (None, "vtu", "pvtu", "pvd", "vtk")
        )

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        given, info = self.settings, outputs.GetInformationObject(0)
        readings: list[Any] = [None, "field", "geometry"]
        self.model = lrvis.open(
            given["FileName"],
            reading=readings[given["ReadAs"]],
            geometry=given.get("GeometryFile") or None,
            surfaces=bool(given["Surfaces"]),
            homogeneous=bool(given["Homogeneous"]),
            map_parameters=bool(given["MapParameters"]),
        )
        info.Remove(Pipeline.TIME_STEPS())
        info.Remove(Pipeline.TIME_RANGE())
        if len(times := self.model.times.tolist()) > 1:
            info.Set(Pipeline.TIME_STEPS(), times, len(times))
            info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        info, times = outputs.GetInformationObject(0), self.model.times
        time = (
            info.Get(Pipeline.UPDATE_TIME_STEP())
            if info.Has(Pipeline.UPDATE_TIME_STEP())
            else times[0]
        )
        self.fields = fields_at(self.model, max(int(np.searchsorted(times, time, "right")) - 1, 0))
        first, *others = self.fields.values()
        kinds: list[Any] = ["auto", "bezier", "linear"]
        kind, tolerance = kinds[self.settings["CellType"]], self.settings["Tolerance"] or None
        self.grid = first.cells(kind, tolerance=tolerance, carry=others).to_vtk()
        add_array(self.grid.GetFieldData(), "PyLRSpline", [1])
        vtkDataObject.GetData(outputs).ShallowCopy(self.grid)
        readers.add(self)
        return 1


class Filter(Algorithm):
    #: The setting that names the field to work on.
    subject = ""

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        data: list[Any] = [vtkDataObject.GetData(port) for port in inputs]
        grid, *others = data
        if grid.GetNumberOfCells() > 0:
            fields = fields_of(grid)
            name = self.settings.get(self.subject) or next(iter(fields))
            if name not in fields:
                raise lrvis.ArgumentError(f"the array '{name}' is not a field of the spline")
            self.run(
                vtkDataObject.GetData(outputs), fields.pop(name), list(fields.values()), *others
            )
        return 1

    run: Callable[..., None]


def probe(output: Any, fields: list[lrvis.Field]) -> None:
    points = vtk_to_numpy(output.GetPoints().GetData())
    for field in fields:
        add_array(output.GetPointData(), field.name, field(points))
    is_inside = fields[0].locate(points)[0] >= 0
    add_array(output.GetPointData(), "vtkValidPointMask", is_inside.astype(np.int8))


@exact_filter("Slice", cut("SliceType", "Plane", "Sphere"), TOLERANCE, hints=REPLACES)
class PyLRSlice(Filter):
    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field]) -> None:
        mesh = field.slice(self.cut(), tolerance=self.settings["Tolerance"], carry=others)
        output.ShallowCopy(mesh.to_vtk())


@exact_filter(
    "Contour",
    array("ContourBy", "Scalars"),
    '<DoubleVectorProperty name="Isosurfaces" command="AddValue" clean_command="ClearValues"'
    f' repeat_command="1" number_of_elements_per_command="1">'
    f"{range_of('ContourBy')}</DoubleVectorProperty>",
    TOLERANCE,
    hints=REPLACES,
)
class PyLRContour(Filter):
    subject = "ContourBy"
    values: tuple[float, ...] = ()

    def ClearValues(self) -> None:
        self.values = ()
        self.Modified()

    def AddValue(self, value: float) -> None:
        self.values += (value,)
        self.Modified()

    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field]) -> None:
        mesh = field.contour(self.values, tolerance=self.settings["Tolerance"], carry=others)
        output.ShallowCopy(mesh.to_vtk())


@exact_filter(
    "Clip",
    cut("ClipType", "Plane", "Sphere", "Scalar"),
    array("Scalars", "Scalars"),
    setting("Value", 0.0, range_of("Scalars")),
    setting("Invert", True),
    TOLERANCE,
    hints=REPLACES,
)
class PyLRClip(Filter):
    subject, output_type = "Scalars", "vtkUnstructuredGrid"

    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field]) -> None:
        given, clip = self.settings, self.cut()
        below = None if clip else given["Value"]
        mesh = field.solid(
            clip=clip,
            below=below,
            invert=not given["Invert"],
            tolerance=given["Tolerance"],
            carry=others,
        )
        mesh._suffix = "vtu"
        output.ShallowCopy(mesh.to_vtk())


@exact_filter(
    "Plot Over Line",
    corner("Point1", "min"),
    corner("Point2", "max"),
    setting("Resolution", 1000),
    '<PropertyGroup label="Line" panel_widget="InteractiveLine">'
    '<Property name="Point1" function="Point1WorldPosition"/>'
    '<Property name="Point2" function="Point2WorldPosition"/></PropertyGroup>',
    hints='<View type="XYChartView" also_show_in_current_view="1"/><Plotable/>',
)
class PyLRPlotOverLine(Filter):
    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field]) -> None:
        start, end, steps = (self.settings[name] for name in ("Point1", "Point2", "Resolution"))
        line = vtkLineSource()
        line.SetPoint1(start)
        line.SetPoint2(end)
        line.SetResolution(steps)
        line.SetOutputPointsPrecision(self.DOUBLE_PRECISION)
        line.Update()
        output.CopyStructure(line.GetOutput())
        probe(output, [field, *others])
        length = np.linalg.norm(np.subtract(end, start))
        add_array(output.GetPointData(), "arc_length", np.linspace(0, length, steps + 1))


@exact_filter("Integrate Variables", hints='<View type="SpreadSheetView"/><Plotable/>')
class PyLRIntegrateVariables(Filter):
    output_type = "vtkUnstructuredGrid"

    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field]) -> None:
        size, centre, values = field.integrate(carry=others)
        (points := vtkPoints()).SetData(numpy_to_vtk(centre[None], deep=True))
        output.SetPoints(points)
        output.Allocate(1)
        output.InsertNextCell(1, 1, [0])
        add_array(output.GetCellData(), "Area" if field.is_surface else "Volume", [size])
        for name, value in values.items():
            add_array(output.GetPointData(), name, [value])


@exact_filter("Probe", source("DestinationMesh", 1, "vtkPointSet"))
class PyLRProbe(Filter):
    inputs = 2

    def RequestDataObject(self, request: Any, inputs: Any, outputs: Any) -> int:
        mesh, output = vtkDataObject.GetData(inputs[1]), vtkDataObject.GetData(outputs)
        if output is None or output.GetClassName() != mesh.GetClassName():
            outputs.GetInformationObject(0).Set(vtkDataObject.DATA_OBJECT(), mesh.NewInstance())
        return 1

    output_type = "vtkPointSet"

    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field], mesh: Any) -> None:
        output.ShallowCopy(mesh)
        if mesh.GetNumberOfPoints() > 0:
            probe(output, [field, *others])


@exact_filter(
    "Stream Tracer",
    source("SeedSource", 1, "vtkPointSet"),
    array("Vectors", "Vectors"),
    choice("IntegrationDirection", 2, "FORWARD", "BACKWARD", "BOTH"),
    setting("MaximumStreamlineLength", 0.0),
)
class PyLRStreamTracer(Filter):
    inputs, subject = 2, "Vectors"

    def run(self, output: Any, field: lrvis.Field, others: list[lrvis.Field], seeds: Any) -> None:
        directions: list[Any] = ["forward", "backward", "both"]
        lines = field.streamlines(
            [seeds.GetPoint(at) for at in range(seeds.GetNumberOfPoints())],
            carry=others,
            direction=directions[self.settings["IntegrationDirection"]],
            max_length=self.settings["MaximumStreamlineLength"] or None,
        )
        output.ShallowCopy(lines.to_vtk())
