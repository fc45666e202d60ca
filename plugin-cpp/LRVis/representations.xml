<ServerManagerConfiguration>
  <!-- Properties without documentation follow ParaView's own of the same name. -->
  <ProxyGroup name="internal_representations">
    <RepresentationProxy name="LRRepresentation" processes="client|renderserver|dataserver">
      <IntVectorProperty name="Visibility" command="SetVisibility" number_of_elements="1"
                         default_values="1"/>
      <IntVectorProperty name="ForceUseCache" command="SetForceUseCache" number_of_elements="1"
                         default_values="0" is_internal="1"/>
      <DoubleVectorProperty name="ForcedCacheKey" command="SetForcedCacheKey"
                            number_of_elements="1" default_values="0" is_internal="1"/>
      <StringVectorProperty name="ColorArrayName" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" no_custom_default="1"/>
      <ProxyProperty name="LookupTable" command="SetLookupTable"/>
      <DoubleVectorProperty name="DiffuseColor" command="SetDiffuseColor" number_of_elements="3"
                            default_values="1 1 1"/>
      <DoubleVectorProperty name="Position" command="SetPosition" number_of_elements="3"
                            default_values="0 0 0"/>
      <!-- That is its name from ParaView 6 on. -->
      <DoubleVectorProperty name="Translation" command="SetPosition" number_of_elements="3"
                            default_values="0 0 0"/>
      <DoubleVectorProperty name="Orientation" command="SetOrientation" number_of_elements="3"
                            default_values="0 0 0"/>
      <DoubleVectorProperty name="Scale" command="SetScale" number_of_elements="3"
                            default_values="1 1 1"/>
      <DoubleVectorProperty name="Origin" command="SetOrigin" number_of_elements="3"
                            default_values="0 0 0"/>

      <IntVectorProperty name="Device" command="SetDevice" number_of_elements="1"
                         default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="CPU"/>
          <Entry value="2" text="GPU"/>
        </EnumerationDomain>
        <Documentation>
          What casts the rays. Automatic takes a hardware GPU if there is one, and else the CPU. GPU
          also accepts a software Vulkan driver.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Adapter" command="SetAdapter" number_of_elements="1"
                            default_values="">
        <Documentation>
          The GPU: its index in "lrvis doctor", or part of its name. Empty takes the best.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Transport" command="SetTransport" number_of_elements="1"
                         default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Shared"/>
          <Entry value="2" text="Copy"/>
        </EnumerationDomain>
        <Documentation>
          How pictures reach ParaView: in images that Vulkan and OpenGL share, or copied through
          main memory. Automatic shares them where that works.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="FrameRate" command="SetFrameRate" number_of_elements="1"
                            default_values="10">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Frames per second to hold while you drag, by casting fewer rays. With 0 every frame has
          full resolution.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Antialias" command="SetAntialias" number_of_elements="1"
                         default_values="1" label="Rays Per Pixel">
        <IntRangeDomain name="range" min="1" max="64"/>
        <Documentation>
          More than one smooths outlines, element edges and tubes, except while you drag.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="DeviceInUse" command="GetDeviceInUse" information_only="1"
                            number_of_elements="1" default_values="">
        <Documentation>What drew the last frame.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="TransportInUse" command="GetTransportInUse" information_only="1"
                            number_of_elements="1" default_values="">
        <Documentation>
          How the last frame reached ParaView: Shared or Copy.
        </Documentation>
      </StringVectorProperty>
    </RepresentationProxy>

    <LRDisplayProxy name="LRVolumeRepresentation" class="vtkLRVolumeRepresentation"
                    base_proxygroup="internal_representations" base_proxyname="LRRepresentation"
                    processes="client|renderserver|dataserver">
      <InputProperty name="Input" command="SetInputConnection">
        <InputArrayDomain name="vectors" attribute_type="point" number_of_components="2,3" optional="1"/>
        <InputArrayDomain name="scalars" attribute_type="point" number_of_components="1" optional="1"/>
      </InputProperty>
      <ProxyProperty name="ScalarOpacityFunction" command="SetScalarOpacity"/>
      <DoubleVectorProperty name="ScalarOpacityUnitDistance" command="SetUnitDistance"
                            number_of_elements="1" default_values="1"/>

      <DoubleVectorProperty name="Opacity" command="SetOpacity" number_of_elements="1"
                            default_values="1"/>
      <IntVectorProperty name="Pickable" command="SetPickable" number_of_elements="1"
                         default_values="1"/>

      <StringVectorProperty name="SourceInUse" command="GetSourceInUse" information_only="1"
                            number_of_elements="1" default_values="" label="Draws">
        <Documentation>
          What the last frame showed: the Spline, a Recovered spline after other filters, or the Cells.
        </Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="Tensor" command="SetTensor" number_of_elements="1"
                         default_values="-1" label="Show Tensor As">
        <EnumerationDomain name="enum">
          <Entry value="-1" text="Chosen Component"/>
          <Entry value="-3" text="Von Mises"/>
          <Entry value="-4" text="Trace"/>
          <Entry value="-5" text="Greatest Principal"/>
          <Entry value="-6" text="Middle Principal"/>
          <Entry value="-7" text="Least Principal"/>
        </EnumerationDomain>
        <Documentation>
          What is shown of an array of six components (XX, YY, ZZ, XY, YZ, XZ) or nine (row by row).
          Choosing one rescales the color map to it.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Derived" command="SetDerived" number_of_elements="1"
                         default_values="-1" label="Show Vector As">
        <EnumerationDomain name="enum">
          <Entry value="-1" text="Chosen Component"/>
          <Entry value="-8" text="Vorticity"/>
          <Entry value="-9" text="Divergence"/>
          <Entry value="-10" text="Q-Criterion"/>
        </EnumerationDomain>
        <Documentation>
          What is shown of a velocity, from its exact gradient. Choosing one rescales the color map to it.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="LIC" command="SetLIC" number_of_elements="1" default_values="0"
                         label="Line Integral Convolution">
        <BooleanDomain name="bool"/>
        <Documentation>
          Texture slices, isosurfaces, the boundary or a surface with streaks along a vector field. With
          none of those, the boundary is drawn.
        </Documentation>
      </IntVectorProperty>

      <StringVectorProperty name="LICVectors" command="SetLICVectors" number_of_elements="1"
                            default_values="None" label="LIC Vectors">
        <ArrayListDomain name="array_list" input_domain_name="vectors" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>The vectors. None takes those that give the colors, or else the first.</Documentation>
      </StringVectorProperty>

      <DoubleVectorProperty name="LICLength" command="SetLICLength" number_of_elements="1"
                            default_values="40" label="LIC Length">
        <DoubleRangeDomain name="range" min="2" max="400"/>
        <Documentation>The length of the streaks in pixels.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="LICGrain" command="SetLICGrain" number_of_elements="1"
                            default_values="2" label="LIC Grain">
        <DoubleRangeDomain name="range" min="1" max="32"/>
        <Documentation>The width of the streaks in pixels.</Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="Nodes" command="SetNodes" number_of_elements="1" default_values="0"
                         label="Lagrange Nodes">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Even"/>
          <Entry value="1" text="Gauss-Lobatto"/>
        </EnumerationDomain>
        <Documentation>
          Where the nodes of Lagrange cells lie: evenly spaced, as VTK defines them, or at the
          Gauss-Lobatto points, as FEniCSx writes them by default. They differ from degree 3.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Interior" command="SetInterior" number_of_elements="1"
                         default_values="-1">
        <EnumerationDomain name="enum">
          <Entry value="-1" text="Automatic"/>
          <Entry value="1" text="Shown"/>
          <Entry value="0" text="Hidden"/>
        </EnumerationDomain>
        <Documentation>
          Whether the inside glows and absorbs. Automatic hides it once there is an isosurface, a
          slice or the boundary.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Lighting" command="SetLighting" number_of_elements="1"
                         default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Shade the inside by its exact gradient, and slices by their angle.
        </Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="Quality" command="SetQuality" number_of_elements="1"
                            default_values="1">
        <DoubleRangeDomain name="range" min="0.01"/>
        <Documentation>
          Trades time for accuracy by dividing every step; from 0.01 to 100.
        </Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="Sampling" command="SetSampling" number_of_elements="1"
                         default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Element Size"/>
          <Entry value="2" text="Uniform"/>
        </EnumerationDomain>
        <Documentation>
          How steps along a ray are chosen: from a bound on their error, from the size of the
          element, or all of one length.
        </Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="Step" command="SetStep" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The length of a uniform step; 0 takes a five-hundredth of the diagonal.
        </Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="LRSampling" value="2"/>
        </Hints>
      </DoubleVectorProperty>

      <IntVectorProperty name="Supersampling" command="SetSupersampling" number_of_elements="1"
                         default_values="4">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Look-ups of the color map per step.</Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="LRSampling" values="1 2"/>
        </Hints>
      </IntVectorProperty>

      <IntVectorProperty name="Skipping" command="SetSkipping" number_of_elements="1"
                         default_values="1" label="Skip Clear Elements">
        <BooleanDomain name="bool"/>
        <Documentation>Pass over clear elements, and stop a ray once it is opaque.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Lookup" command="SetLookup" number_of_elements="1"
                         default_values="0" label="Element Lookup">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Forest"/>
          <Entry value="1" text="Tree"/>
          <Entry value="2" text="Octree"/>
          <Entry value="3" text="Texture"/>
        </EnumerationDomain>
        <Documentation>
          How the element at a point is found. All give the same picture; the octree and the texture
          need regular knots.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Blocks" command="SetBlocks" number_of_elements="1"
                         default_values="0" label="Forest Blocks">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The forest's blocks per axis; 0 chooses them from the mesh.</Documentation>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="LRLookup" value="0"/>
        </Hints>
      </IntVectorProperty>

      <DoubleVectorProperty name="IsosurfaceValues" command="AddIsosurfaceValue"
                            clean_command="ClearIsosurfaceValues" repeat_command="1"
                            number_of_elements="0" number_of_elements_per_command="1">
        <Documentation>
          Up to 16 values of the color array at which to draw exact, lit isosurfaces.
        </Documentation>
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="value"/>
          </ShowComponentLabels>
          <WidgetHeight number_of_rows="3"/>
        </Hints>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="IsosurfaceOpacities" command="AddIsosurfaceOpacity"
                            clean_command="ClearIsosurfaceOpacities" repeat_command="1"
                            number_of_elements="0" number_of_elements_per_command="1">
        <Documentation>
          The opacity of each isosurface. The last one holds for the rest; with none they are
          opaque.
        </Documentation>
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="opacity"/>
          </ShowComponentLabels>
          <WidgetHeight number_of_rows="3"/>
        </Hints>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="Slices" command="AddSlice" clean_command="ClearSlices"
                            repeat_command="1" number_of_elements="0"
                            number_of_elements_per_command="6">
        <Documentation>
          Up to 16 exact slices, each given by a point and a normal.
        </Documentation>
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="x"/>
            <ComponentLabel component="1" label="y"/>
            <ComponentLabel component="2" label="z"/>
            <ComponentLabel component="3" label="nx"/>
            <ComponentLabel component="4" label="ny"/>
            <ComponentLabel component="5" label="nz"/>
          </ShowComponentLabels>
          <WidgetHeight number_of_rows="3"/>
        </Hints>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="ClipPlanes" command="AddClipPlane"
                            clean_command="ClearClipPlanes" repeat_command="1"
                            number_of_elements="0" number_of_elements_per_command="6">
        <Documentation>
          Up to 16 planes, each given by a point and a normal. Each removes the side that its normal
          points to.
        </Documentation>
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="x"/>
            <ComponentLabel component="1" label="y"/>
            <ComponentLabel component="2" label="z"/>
            <ComponentLabel component="3" label="nx"/>
            <ComponentLabel component="4" label="ny"/>
            <ComponentLabel component="5" label="nz"/>
          </ShowComponentLabels>
          <WidgetHeight number_of_rows="3"/>
        </Hints>
      </DoubleVectorProperty>

      <IntVectorProperty name="Plane" command="SetPlaneUse" number_of_elements="1" default_values="0"
                         label="Plane Widget">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Off"/>
          <Entry value="1" text="Slice"/>
          <Entry value="2" text="Clip"/>
        </EnumerationDomain>
        <Documentation>One more slice or clip plane, which can be dragged.</Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="PlaneOrigin" command="SetPlaneOrigin" number_of_elements="3"
                            default_values="0 0 0" label="Origin" animateable="1">
        <Documentation>A point of that plane. It starts at the centre.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="PlaneNormal" command="SetPlaneNormal" number_of_elements="3"
                            default_values="1 0 0" label="Normal" animateable="1">
        <Documentation>Its normal. A clip removes the side that this points to.</Documentation>
      </DoubleVectorProperty>

      <IntVectorProperty name="Boundary" command="SetBoundary" number_of_elements="1"
                         default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the boundary, cut faces included, and light it.</Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="EdgeWidth" command="SetEdgeWidth" number_of_elements="1"
                            default_values="0" label="Element Edge Width">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The width in pixels of element edges on slices and the boundary; 0 hides them.
        </Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="ElementEdgeColor" command="SetEdgeColor" number_of_elements="3"
                            default_values="0.1 0.1 0.1" panel_widget="color_selector">
        <DoubleRangeDomain name="range" min="0 0 0" max="1 1 1"/>
        <Documentation>The color of element edges.</Documentation>
      </DoubleVectorProperty>

      <InputProperty name="TrimSurface" command="SetInputConnection" port_index="1"
                     null_on_empty="1" panel_widget="input_selector">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <Documentation>A closed surface of the pipeline that cuts the volume.</Documentation>
      </InputProperty>

      <StringVectorProperty name="TrimFile" command="SetTrimFile" number_of_elements="1"
                            default_values="" animateable="0">
        <FileListDomain name="files"/>
        <Documentation>
          An STL file with a closed surface, used if there is no Trim Surface.
        </Documentation>
        <Hints>
          <FileChooser extensions="stl" file_description="STL Files"/>
        </Hints>
      </StringVectorProperty>

      <IntVectorProperty name="TrimKeeps" command="SetTrimOutside" number_of_elements="1"
                         default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Inside"/>
          <Entry value="1" text="Outside"/>
        </EnumerationDomain>
        <Documentation>The side of the surface that is drawn.</Documentation>
      </IntVectorProperty>

      <StringVectorProperty name="Displacement" command="SetDisplacement" number_of_elements="1"
                            default_values="None">
        <ArrayListDomain name="array_list" input_domain_name="vectors" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>A vector field that deforms the geometry.</Documentation>
      </StringVectorProperty>

      <DoubleVectorProperty name="DisplacementFactor" command="SetDisplacementFactor"
                            number_of_elements="1" default_values="1">
        <Documentation>Multiplies the displacement.</Documentation>
      </DoubleVectorProperty>

      <StringVectorProperty name="Height" command="SetHeight" number_of_elements="1"
                            default_values="None">
        <ArrayListDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>A scalar field that lifts a plane domain into terrain.</Documentation>
      </StringVectorProperty>

      <DoubleVectorProperty name="HeightFactor" command="SetHeightFactor" number_of_elements="1"
                            default_values="1">
        <Documentation>Multiplies the height. 0 takes a factor that gives a legible relief.</Documentation>
      </DoubleVectorProperty>
    </LRDisplayProxy>

    <LRDisplayProxy name="LRTubesRepresentation" class="vtkLRTubesRepresentation"
                    base_proxygroup="internal_representations" base_proxyname="LRRepresentation"
                    processes="client|renderserver|dataserver">
      <InputProperty name="Input" command="SetInputConnection"/>

      <DoubleVectorProperty name="TubeRadius" command="SetRadius" number_of_elements="1"
                            default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>0 takes a four-hundredth of the diagonal of the lines.</Documentation>
      </DoubleVectorProperty>
    </LRDisplayProxy>
  </ProxyGroup>

  <ProxyGroup name="representations">
    <Extension name="UnstructuredGridRepresentation">
      <RepresentationType subproxy="LRVolumeRepresentation" text="LR Volume"/>
      <SubProxy>
        <Proxy name="LRVolumeRepresentation" proxygroup="internal_representations"
               proxyname="LRVolumeRepresentation"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
        </ShareProperties>
        <ShareProperties subproxy="VolumeRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
        </ShareProperties>
        <ExposedProperties>
          <PropertyGroup label="Volume Rendering">
            <Property name="SourceInUse" exposed_name="LRSourceInUse" panel_visibility="default"/>
            <Property name="Interior" exposed_name="LRInterior" panel_visibility="default"/>
            <Property name="Tensor" exposed_name="LRTensor" panel_visibility="default"/>
            <Property name="Derived" exposed_name="LRDerived" panel_visibility="default"/>
            <Property name="Lighting" exposed_name="LRLighting" panel_visibility="default"/>
            <Property name="Quality" exposed_name="LRQuality" panel_visibility="default"/>
            <Property name="Nodes" exposed_name="LRNodes" panel_visibility="default"/>
            <Property name="Sampling" exposed_name="LRSampling" panel_visibility="advanced"/>
            <Property name="Step" exposed_name="LRStep" panel_visibility="advanced"/>
            <Property name="Supersampling" exposed_name="LRSupersampling"
                      panel_visibility="advanced"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
            </Hints>
          </PropertyGroup>
          <PropertyGroup label="Surfaces">
            <Property name="IsosurfaceValues" exposed_name="LRIsosurfaceValues"
                      panel_visibility="default"/>
            <Property name="IsosurfaceOpacities" exposed_name="LRIsosurfaceOpacities"
                      panel_visibility="advanced"/>
            <Property name="Slices" exposed_name="LRSlices" panel_visibility="default"/>
            <Property name="Boundary" exposed_name="LRBoundary" panel_visibility="default"/>
            <Property name="LIC" exposed_name="LRLIC" panel_visibility="default"/>
            <Property name="LICVectors" exposed_name="LRLICVectors" panel_visibility="default"/>
            <Property name="LICLength" exposed_name="LRLICLength" panel_visibility="advanced"/>
            <Property name="LICGrain" exposed_name="LRLICGrain" panel_visibility="advanced"/>
            <Property name="EdgeWidth" exposed_name="LREdgeWidth" panel_visibility="default"/>
            <Property name="ElementEdgeColor" exposed_name="LREdgeColor"
                      panel_visibility="advanced"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
            </Hints>
          </PropertyGroup>
          <PropertyGroup label="Cutting">
            <Property name="ClipPlanes" exposed_name="LRClipPlanes" panel_visibility="default"/>
            <Property name="TrimSurface" exposed_name="LRTrimSurface" panel_visibility="default"/>
            <Property name="TrimFile" exposed_name="LRTrimFile" panel_visibility="default"/>
            <Property name="TrimKeeps" exposed_name="LRTrimKeeps" panel_visibility="default"/>
            <Property name="Plane" exposed_name="LRPlane" panel_visibility="default"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
            </Hints>
          </PropertyGroup>
          <Property name="PlaneOrigin" exposed_name="LRPlaneOrigin"/>
          <Property name="PlaneNormal" exposed_name="LRPlaneNormal"/>
          <PropertyGroup label="Deformation">
            <Property name="Displacement" exposed_name="LRDisplacement"
                      panel_visibility="default"/>
            <Property name="DisplacementFactor" exposed_name="LRDisplacementFactor"
                      panel_visibility="default"/>
            <Property name="Height" exposed_name="LRHeight" panel_visibility="default"/>
            <Property name="HeightFactor" exposed_name="LRHeightFactor" panel_visibility="default"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
            </Hints>
          </PropertyGroup>
          <PropertyGroup label="Performance">
            <Property name="Antialias" exposed_name="LRAntialias" panel_visibility="advanced"/>
            <Property name="FrameRate" exposed_name="LRFrameRate" panel_visibility="advanced"/>
            <Property name="Skipping" exposed_name="LRSkipping" panel_visibility="advanced"/>
            <Property name="Lookup" exposed_name="LRLookup" panel_visibility="advanced"/>
            <Property name="Blocks" exposed_name="LRBlocks" panel_visibility="advanced"/>
            <Property name="Device" exposed_name="LRDevice" panel_visibility="advanced"/>
            <Property name="Adapter" exposed_name="LRAdapter" panel_visibility="advanced"/>
            <Property name="DeviceInUse" exposed_name="LRDeviceInUse" panel_visibility="advanced"/>
            <Property name="Transport" exposed_name="LRTransport" panel_visibility="advanced"/>
            <Property name="TransportInUse" exposed_name="LRTransportInUse"
                      panel_visibility="advanced"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
            </Hints>
          </PropertyGroup>
        </ExposedProperties>
      </SubProxy>
      <PropertyGroup label="Plane" panel_widget="InteractivePlane">
        <Property name="LRPlaneOrigin" function="Origin"/>
        <Property name="LRPlaneNormal" function="Normal"/>
        <Property name="Input" function="Input"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Representation" value="LR Volume"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="LRPlane"
                                   values="1 2"/>
        </Hints>
      </PropertyGroup>
      <!-- The last group that names a property gets it, and ParaView's own hides this one from us. -->
      <PropertyGroup label="Volume Rendering">
        <Property name="ScalarOpacityUnitDistance"/>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Volume"/>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="Volume"/>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="NVIDIA IndeX"/>
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
      </PropertyGroup>
    </Extension>

    <Extension name="GeometryRepresentation">
      <RepresentationType subproxy="LRTubesRepresentation" text="LR Tubes"/>
      <SubProxy>
        <Proxy name="LRTubesRepresentation" proxygroup="internal_representations"
               proxyname="LRTubesRepresentation"/>
        <ShareProperties subproxy="SurfaceRepresentation">
          <Exception name="Input"/>
          <Exception name="Visibility"/>
        </ShareProperties>
        <ExposedProperties>
          <PropertyGroup label="Tubes">
            <Property name="TubeRadius" exposed_name="LRTubeRadius" panel_visibility="default"/>
            <Property name="Antialias" exposed_name="LRAntialias" panel_visibility="advanced"/>
            <Property name="FrameRate" exposed_name="LRFrameRate" panel_visibility="advanced"/>
            <Property name="Device" exposed_name="LRDevice" panel_visibility="advanced"/>
            <Property name="Adapter" exposed_name="LRAdapter" panel_visibility="advanced"/>
            <Property name="DeviceInUse" exposed_name="LRDeviceInUse" panel_visibility="advanced"/>
            <Property name="Transport" exposed_name="LRTransport" panel_visibility="advanced"/>
            <Property name="TransportInUse" exposed_name="LRTransportInUse"
                      panel_visibility="advanced"/>
            <Hints>
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                       property="Representation" value="LR Tubes"/>
            </Hints>
          </PropertyGroup>
        </ExposedProperties>
      </SubProxy>
    </Extension>
  </ProxyGroup>
</ServerManagerConfiguration>
