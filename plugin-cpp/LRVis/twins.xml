<!-- The exact twins of ParaView's everyday filters, whose property names they have. -->
<ServerManagerConfiguration>
  <ProxyGroup name="internal_filters">
    <LRSourceProxy name="LRFilterBase" class="vtkLRFilter"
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
        <InputArrayDomain name="input_array" attribute_type="point" number_of_components="1" optional="1"/>
        <Documentation>A spline from the LR Spline Reader, or any unstructured grids.</Documentation>
      </InputProperty>
    </LRSourceProxy>

    <LRSourceProxy name="LRMeshFilterBase" class="vtkLRMeshFilter"
                   base_proxygroup="internal_filters" base_proxyname="LRFilterBase">
      <DoubleVectorProperty name="Tolerance" command="SetTolerance" number_of_elements="1"
                            default_values="1e-3">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          How far triangles may stray from the true surface, as a share of the diagonal. Their values
          may stray by five times this share of the field's range.
        </Documentation>
      </DoubleVectorProperty>
    </LRSourceProxy>
  </ProxyGroup>

  <ProxyGroup name="filters">
    <LRSourceProxy name="LRSlice" label="LR Slice" class="vtkLRSlice"
                   base_proxygroup="internal_filters" base_proxyname="LRMeshFilterBase">
      <Documentation short_help="Slice a spline exactly.">
        Triangles on a plane, a sphere or a cylinder, with the true values of all fields. Of a surface it gives lines.
      </Documentation>
      <ProxyProperty name="CutFunction" label="Slice Type" command="SetFunction">
        <ProxyListDomain name="proxy_list">
          <Proxy group="implicit_functions" name="Plane"/>
          <Proxy group="implicit_functions" name="Sphere"/>
          <Proxy group="implicit_functions" name="Cylinder"/>
        </ProxyListDomain>
        <Documentation>What to slice with.</Documentation>
      </ProxyProperty>
      <DoubleVectorProperty name="InputBounds" information_only="1">
        <BoundsDomain name="bounds">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ContourValues" label="Slice Offset Values" command="SetValue"
                            set_number_command="SetNumberOfValues" use_index="1" repeat_command="1"
                            number_of_elements_per_command="1" animateable="1" panel_visibility="advanced">
        <BoundsDomain name="bounds" mode="magnitude">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>How far each slice is from the plane.</Documentation>
      </DoubleVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <ShowInMenu category="Common"/>
        <Visibility replace_input="2"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRContour" label="LR Contour" class="vtkLRContour"
                   base_proxygroup="internal_filters" base_proxyname="LRMeshFilterBase">
      <Documentation short_help="Find the true isosurfaces of a spline.">
        Isosurfaces without cracks, with the true values of all fields. Of a surface it gives lines.
      </Documentation>
      <StringVectorProperty name="SelectInputScalars" label="Contour By" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Scalars">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>The field whose isosurfaces are wanted.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="ComputeNormals" command="SetComputeNormals" number_of_elements="1"
                         default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Add the exact normals.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ComputeScalars" command="SetComputeScalars" number_of_elements="1"
                         default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Keep the array that is contoured by.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="ContourValues" label="Isosurfaces" command="SetValue"
                            set_number_command="SetNumberOfValues" use_index="1" repeat_command="1"
                            number_of_elements_per_command="1" animateable="1">
        <ArrayRangeDomain name="scalar_range">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
            <Property name="SelectInputScalars" function="ArraySelection"/>
          </RequiredProperties>
        </ArrayRangeDomain>
        <Documentation>The values.</Documentation>
      </DoubleVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <ShowInMenu category="Common"/>
        <Visibility replace_input="2"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRClip" label="LR Clip" class="vtkLRClip"
                   base_proxygroup="internal_filters" base_proxyname="LRMeshFilterBase">
      <Documentation short_help="Clip a spline exactly.">
        One side of a cut or an isosurface, as tetrahedra with true values at their corners. The
        tolerance holds on its boundary. After a plane, LR Volume and LR Integrate Variables still use
        the spline.
      </Documentation>
      <ProxyProperty name="ClipFunction" label="Clip Type" command="SetFunction">
        <ProxyListDomain name="proxy_list">
          <Proxy group="implicit_functions" name="Plane"/>
          <Proxy group="implicit_functions" name="Sphere"/>
          <Proxy group="implicit_functions" name="Cylinder"/>
          <Proxy group="implicit_functions" name="Scalar"/>
        </ProxyListDomain>
        <Documentation>What to clip with.</Documentation>
      </ProxyProperty>
      <DoubleVectorProperty name="InputBounds" information_only="1">
        <BoundsDomain name="bounds">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
      </DoubleVectorProperty>
      <StringVectorProperty name="SelectInputScalars" label="Scalars" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Scalars">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ClipFunction"
                                   value="Scalar"/>
        </Hints>
        <Documentation>The field to clip by.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="Value" command="SetClipValue" number_of_elements="1" default_values="0">
        <ArrayRangeDomain name="scalar_range">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
            <Property name="SelectInputScalars" function="ArraySelection"/>
          </RequiredProperties>
        </ArrayRangeDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ClipFunction"
                                   value="Scalar"/>
        </Hints>
        <Documentation>The value to clip at.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Invert" command="SetInvert" number_of_elements="1"
                         default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Keep lower values, the inside, or the side that the normal points away from.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <ShowInMenu category="Common"/>
        <Visibility replace_input="2"/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRPlotOverLine" label="LR Plot Over Line" class="vtkLRPlotOverLine"
                   base_proxygroup="internal_filters" base_proxyname="LRFilterBase">
      <Documentation short_help="Plot exact values along a line.">
        The true values of all fields at even steps along a line; NaN outside.
      </Documentation>
      <DoubleVectorProperty name="Point1" command="SetPoint1" number_of_elements="3"
                            default_values="0 0 0" animateable="1">
        <BoundsDomain name="range" mode="normal" default_mode="min">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>Where the line starts.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Point2" command="SetPoint2" number_of_elements="3"
                            default_values="0 0 0" animateable="1">
        <BoundsDomain name="range" mode="normal" default_mode="max">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </BoundsDomain>
        <Documentation>Where the line ends.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="SamplingPattern" number_of_elements="1" default_values="2"
                         panel_visibility="never">
        <EnumerationDomain name="enum">
          <Entry value="2" text="Sample Uniformly"/>
        </EnumerationDomain>
        <Documentation>The only pattern; scripts for Plot Over Line may set it.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Resolution" command="SetResolution" number_of_elements="1"
                         default_values="1000">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>The number of steps.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Line Parameters" panel_widget="InteractiveLine">
        <Property name="Point1" function="Point1WorldPosition"/>
        <Property name="Point2" function="Point2WorldPosition"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <ShowInMenu category="Common"/>
        <Visibility replace_input="0"/>
        <View type="XYChartView" also_show_in_current_view="1"/>
        <Plotable/>
      </Hints>
    </LRSourceProxy>

    <LRSourceProxy name="LRIntegrateVariables" label="LR Integrate Variables" class="vtkLRIntegrateVariables"
                   base_proxygroup="internal_filters" base_proxyname="LRFilterBase">
      <Documentation short_help="Integrate the fields of a spline exactly.">
        One point at the centre of mass, with the volume or area and the integral of each field.
      </Documentation>
      <IntVectorProperty name="DivideCellDataByVolume" command="SetDivideCellDataByVolume" number_of_elements="1"
                         default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Give the means of the cell arrays instead.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="LR Splines"/>
        <ShowInMenu category="Common"/>
        <Visibility replace_input="0"/>
        <View type="SpreadSheetView"/>
        <Plotable/>
      </Hints>
    </LRSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
