<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <LRSourceProxy name="LRFit" label="LR Fit" class="vtkLRFit">
      <Documentation short_help="Fit an LR spline to an array of any data.">
        Fits an LR spline to an array of a grid, a mesh or a cloud of points, refined only where the
        error asks for it. The first output is like the reader's, and can be saved as .lr or .g2. The
        second is the input with the Error of each sample.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any" optional="1"/>
        <Documentation>Any data set. Values that are NaN, hidden or masked are left out.</Documentation>
      </InputProperty>
      <OutputPort index="0" name="Spline"/>
      <OutputPort index="1" name="Errors"/>

      <StringVectorProperty name="Array" command="SetInputArrayToProcess" number_of_elements="5"
                            element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>The values to fit, at the points or at the centres of the cells.</Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="Heights" command="SetHeights" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Fit the z of the points as a height over x and y. That is also done if there is no array.
        </Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="Tolerance" command="SetTolerance" number_of_elements="1"
                            default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The greatest error at any sample, in the units of the values; 0 takes 1% of their range.
        </Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="Degree" command="SetDegree" number_of_elements="1" default_values="2">
        <IntRangeDomain name="range" min="1" max="5"/>
        <Documentation>The degree along each axis.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="MaximumFunctions" command="SetMaximumFunctions" number_of_elements="1"
                         default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The most functions to use, even if the tolerance is then missed; 0 sets no limit.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="CellType" command="SetCellType" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Bezier"/>
          <Entry value="2" text="Linear"/>
        </EnumerationDomain>
        <Documentation>The cells that ParaView's own filters see, as in the LR Spline Reader.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Functions" command="GetFunctions" information_only="1"
                         number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>The size of the spline.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Compression" command="GetCompression" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>Samples per function.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="GreatestError" command="GetGreatestError" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>The greatest distance of the spline from a sample.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MeanError" command="GetMeanError" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>The mean distance of the spline from the samples.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Misses" command="GetMisses" information_only="1"
                         number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>The number of samples whose error is past the tolerance.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="ValueError" command="GetValueError" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>How far ParaView's own filters are from the spline, as a share of its range.</Documentation>
      </DoubleVectorProperty>

      <PropertyGroup label="Result">
        <Property name="Functions"/>
        <Property name="Compression"/>
        <Property name="GreatestError"/>
        <Property name="MeanError"/>
        <Property name="Misses"/>
        <Property name="ValueError"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <RepresentationType view="RenderView" type="LR Volume" port="0"/>
        <View type="None" port="1"/>
      </Hints>
    </LRSourceProxy>
  </ProxyGroup>

  <ProxyGroup name="writers">
    <WriterProxy name="LRSplineWriter" class="vtkLRSplineWriter" supports_parallel="1">
      <Documentation short_help="Save a spline as .lr or .g2.">
        Saves one field of the spline that LR Fit or the LR Spline Reader gives.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type" composite_data_supported="0">
          <DataType value="vtkUnstructuredGrid"/>
        </DataTypeDomain>
        <Documentation>A grid that carries a spline.</Documentation>
      </InputProperty>
      <StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1"
                            panel_visibility="never">
        <Documentation>Its extension chooses the format.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Field" command="SetField" number_of_elements="1" default_values="">
        <Documentation>The array whose spline is saved; if empty, the first one.</Documentation>
      </StringVectorProperty>
      <Hints>
        <WriterFactory extensions="lr g2" file_description="LR Splines"/>
      </Hints>
    </WriterProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
