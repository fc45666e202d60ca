<ServerManagerConfiguration>
  <ProxyGroup name="internal_filters">
    <LRSourceProxy name="LRSourceUser">
      <StringVectorProperty name="SourceInUse" command="GetSourceInUse" information_only="1"
                            number_of_elements="1" default_values="" label="Evaluates"
                            panel_visibility="default">
        <Documentation>
          What the last run took its values from: the Spline, a Recovered spline after other filters,
          or the Cells for some arrays at least.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Nodes" command="SetNodes" number_of_elements="1" default_values="0"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Even"/>
          <Entry value="1" text="Gauss-Lobatto"/>
        </EnumerationDomain>
        <Documentation>
          Where the nodes of Lagrange cells lie: evenly spaced, as VTK defines them, or at the
          Gauss-Lobatto points, as FEniCSx writes them by default. They differ from degree 3.
        </Documentation>
      </IntVectorProperty>
    </LRSourceProxy>

    <LRSourceProxy name="LRStreamTracerBase" class="vtkLRStreamTracer"
                   base_proxygroup="internal_filters" base_proxyname="LRSourceUser">
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkUnstructuredGridBase"/>
          <DataType value="vtkCompositeDataSet">
            <DataType value="vtkUnstructuredGrid"/>
          </DataType>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any" number_of_components="2,3"/>
        <Documentation>A spline from the LR Spline Reader, or any unstructured grids.</Documentation>
      </InputProperty>

      <StringVectorProperty name="Vectors" command="SetInputArrayToProcess" number_of_elements="5"
                            element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Vectors">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>The velocity to follow.</Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="IntegrationDirection" command="SetDirection" number_of_elements="1"
                         default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="0" text="FORWARD"/>
          <Entry value="1" text="BACKWARD"/>
          <Entry value="2" text="BOTH"/>
        </EnumerationDomain>
        <Documentation>With the flow, against it, or a line each way from every seed.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="IntegratorType" command="SetMethod" number_of_elements="1"
                         default_values="8">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Euler"/>
          <Entry value="1" text="Runge-Kutta 2"/>
          <Entry value="2" text="Runge-Kutta 3"/>
          <Entry value="3" text="Runge-Kutta 4"/>
          <Entry value="4" text="Runge-Kutta 3/8"/>
          <Entry value="5" text="Runge-Kutta 5"/>
          <Entry value="6" text="Heun-Euler"/>
          <Entry value="7" text="Bogacki-Shampine"/>
          <Entry value="8" text="Runge-Kutta 4-5"/>
        </EnumerationDomain>
        <Documentation>
          The method. The last three control their error; the others take steps from the element size.
        </Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="MaximumError" command="SetTolerance" number_of_elements="1"
                            default_values="1e-8" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The error that a controlled step may make, relative to the size of the domain.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="StepFactor" command="SetStepFactor" number_of_elements="1"
                            default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Multiplies the steps that come from the element size.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="FixedStep" command="SetStep" number_of_elements="1"
                            default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>A fixed step in time; 0 lets the method choose.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="MaximumStreamlineLength" command="SetMaximumLength"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Ends a line after this length. 0 sets no limit if there is a Maximum Time, and else five
          diagonals of the domain.
        </Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="MaximumTime" command="SetMaximumTime" number_of_elements="1"
                            default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Ends a line after this time; 0 sets no limit.</Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="MaximumPoints" command="SetMaximumPoints" number_of_elements="1"
                         default_values="1000000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2"/>
        <Documentation>Ends a line at this many points.</Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="TerminalSpeed" command="SetTerminalSpeed" number_of_elements="1"
                            default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Ends a line at this speed; 0 takes a small part of the greatest speed.</Documentation>
      </DoubleVectorProperty>

      <InputProperty name="TrimSurface" command="SetInputConnection" port_index="2" null_on_empty="1"
                     panel_widget="input_selector" panel_visibility="advanced">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <Documentation>A closed surface of the pipeline on which lines end.</Documentation>
        <Hints>
          <Optional/>
        </Hints>
      </InputProperty>

      <StringVectorProperty name="TrimFile" command="SetTrimFile" number_of_elements="1"
                            default_values="" animateable="0" panel_visibility="advanced">
        <FileListDomain name="files"/>
        <Documentation>An STL file with a closed surface, used if there is no Trim Surface.</Documentation>
        <Hints>
          <FileChooser extensions="stl" file_description="STL Files"/>
        </Hints>
      </StringVectorProperty>

      <IntVectorProperty name="TrimKeeps" command="SetTrimOutside" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Inside"/>
          <Entry value="1" text="Outside"/>
        </EnumerationDomain>
        <Documentation>The side of the surface on which lines run.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Device" command="SetDevice" number_of_elements="1" default_values="0"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="CPU"/>
          <Entry value="2" text="GPU"/>
        </EnumerationDomain>
        <Documentation>Automatic takes a hardware GPU if there is one, and else the CPU.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Adapter" command="SetAdapter" number_of_elements="1"
                            default_values="" panel_visibility="advanced">
        <Documentation>
          The GPU: its index in "lrvis doctor", or part of its name. Empty takes the best.
        </Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="Precision" command="SetPrecision" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Mixed"/>
          <Entry value="1" text="Compensated"/>
          <Entry value="2" text="Single"/>
        </EnumerationDomain>
        <Documentation>How a GPU holds position and time. The CPU always uses double precision.</Documentation>
      </IntVectorProperty>

      <PropertyGroup label="Integration Parameters">
        <Property name="IntegrationDirection"/>
        <Property name="IntegratorType"/>
        <Property name="MaximumError"/>
        <Property name="StepFactor"/>
        <Property name="FixedStep"/>
      </PropertyGroup>
      <PropertyGroup label="Streamline Parameters">
        <Property name="MaximumStreamlineLength"/>
        <Property name="MaximumTime"/>
        <Property name="MaximumPoints"/>
        <Property name="TerminalSpeed"/>
      </PropertyGroup>
      <PropertyGroup label="Trimming">
        <Property name="TrimSurface"/>
        <Property name="TrimFile"/>
        <Property name="TrimKeeps"/>
      </PropertyGroup>
      <PropertyGroup label="Back End">
        <Property name="Device"/>
        <Property name="Adapter"/>
        <Property name="Precision"/>
      </PropertyGroup>
    </LRSourceProxy>
  </ProxyGroup>

  <ProxyGroup name="filters">
    <LRSourceProxy name="LRStreamTracer" label="LR Stream Tracer" class="vtkLRStreamTracer"
                   base_proxygroup="internal_filters" base_proxyname="LRStreamTracerBase">
      <Documentation short_help="Trace streamlines through a spline or high-order cells.">
        Traces streamlines through the spline or the cells as they are, from seeds on a line or in a ball.
      </Documentation>
      <InputProperty name="Source" label="Seed Type" command="SetInputConnection" port_index="1"
                     panel_visibility="default">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
        </ProxyGroupDomain>
        <ProxyListDomain name="proxy_list">
          <Group name="seed_sources" default="HighResLineSource"/>
        </ProxyListDomain>
        <Documentation>Where the lines start.</Documentation>
      </InputProperty>
      <PropertyGroup label="Seeds">
        <Property name="Source"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <Visibility replace_input="1"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRStreamTracerWithCustomSource" label="LR Stream Tracer With Custom Source"
                 class="vtkLRStreamTracer" base_proxygroup="internal_filters"
                   base_proxyname="LRStreamTracerBase">
      <Documentation short_help="Trace streamlines from the points of a data set.">
        Traces streamlines through the spline or the cells as they are, from the points of any data set.
      </Documentation>
      <InputProperty name="Source" label="Seed Source" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <Documentation>A line starts at each of its points.</Documentation>
      </InputProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <Visibility replace_input="1"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRPathlines" label="LR Pathlines" class="vtkLRPathlines"
                   base_proxygroup="filters" base_proxyname="LRStreamTracer">
      <Documentation short_help="Trace pathlines or streaklines through the time steps.">
        Follows particles through a field that is linear in time between its steps, up to the time of
        the animation. Press Play to see the lines grow.
      </Documentation>
      <IntVectorProperty name="IntegrationDirection" command="SetDirection" number_of_elements="1"
                         default_values="0" override="1">
        <EnumerationDomain name="enum">
          <Entry value="0" text="FORWARD"/>
          <Entry value="1" text="BACKWARD"/>
        </EnumerationDomain>
        <Documentation>From the first time on, or back from the last.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Streaklines" command="SetStreaklines" number_of_elements="1"
                         default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Release particles all along, and join those of each seed.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="StreakSpacing" command="SetStreakSpacing" number_of_elements="1"
                            default_values="0.01" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The greatest distance between those particles, as a share of the diagonal.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="UseStartTime" command="SetUseStartTime" number_of_elements="1"
                         default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Start at the Start Time, and not at the first or last step.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="StartTime" command="SetStartTime" number_of_elements="1"
                            default_values="0">
        <Documentation>When the particles leave their seeds. Maximum Time counts from here.</Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="UseStartTime" value="1"/>
        </Hints>
      </DoubleVectorProperty>
      <PropertyGroup label="Particles">
        <Property name="Streaklines"/>
        <Property name="StreakSpacing"/>
        <Property name="UseStartTime"/>
        <Property name="StartTime"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <Visibility replace_input="1"/>
        <RepresentationType view="RenderView" type="LR Tubes"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRProbe" label="LR Probe" class="vtkLRProbe"
                   base_proxygroup="internal_filters" base_proxyname="LRSourceUser">
      <Documentation short_help="Put exact values on the points of a data set.">
        Evaluates the fields of a spline or of cells, and their gradients, at the points of any data
        set. Outside the values are NaN.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkUnstructuredGridBase"/>
          <DataType value="vtkCompositeDataSet">
            <DataType value="vtkUnstructuredGrid"/>
          </DataType>
        </DataTypeDomain>
        <Documentation>A spline from the LR Spline Reader, or any unstructured grids.</Documentation>
      </InputProperty>
      <InputProperty name="DestinationMesh" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <Documentation>The data set whose points get the values.</Documentation>
      </InputProperty>
      <IntVectorProperty name="ComputeGradients" command="SetComputeGradients"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Add an array NAMEGradient per field: each component by x, y and z.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Device" command="SetDevice" number_of_elements="1" default_values="1"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="CPU"/>
          <Entry value="2" text="GPU"/>
        </EnumerationDomain>
        <Documentation>The CPU gives double precision, and a GPU single.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Adapter" command="SetAdapter" number_of_elements="1"
                            default_values="" panel_visibility="advanced">
        <Documentation>
          The GPU: its index in "lrvis doctor", or part of its name. Empty takes the best.
        </Documentation>
      </StringVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRResampleToImage" label="LR Resample To Image" class="vtkLRResampleToImage"
                   base_proxygroup="internal_filters" base_proxyname="LRSourceUser">
      <Documentation short_help="Sample a spline or high-order cells on a regular grid.">
        Evaluates the fields of a spline or of cells on a regular grid. Outside the values are NaN.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkUnstructuredGridBase"/>
          <DataType value="vtkCompositeDataSet">
            <DataType value="vtkUnstructuredGrid"/>
          </DataType>
        </DataTypeDomain>
        <Documentation>A spline from the LR Spline Reader, or any unstructured grids.</Documentation>
      </InputProperty>
      <IntVectorProperty name="SamplingDimensions" command="SetSamplingDimensions"
                         number_of_elements="3" default_values="100 100 100">
        <IntRangeDomain name="range" min="1 1 1"/>
        <Documentation>The number of points along x, y and z.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="UseInputBounds" command="SetUseInputBounds" number_of_elements="1"
                         default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Sample the box round the input instead of the Sampling Bounds.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="SamplingBounds" command="SetSamplingBounds" number_of_elements="6"
                            default_values="0 1 0 1 0 1">
        <BoundsDomain name="bounds" mode="data_bounds">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>The least and the greatest x, y and z.</Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="UseInputBounds" value="0"/>
        </Hints>
      </DoubleVectorProperty>
      <IntVectorProperty name="Device" command="SetDevice" number_of_elements="1" default_values="1"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="CPU"/>
          <Entry value="2" text="GPU"/>
        </EnumerationDomain>
        <Documentation>The CPU gives double precision, and a GPU single.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Adapter" command="SetAdapter" number_of_elements="1"
                            default_values="" panel_visibility="advanced">
        <Documentation>
          The GPU: its index in "lrvis doctor", or part of its name. Empty takes the best.
        </Documentation>
      </StringVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
      </Hints>
    </LRSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
