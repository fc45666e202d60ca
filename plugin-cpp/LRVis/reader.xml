<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <LRSourceProxy name="LRSplineReader" label="LR Spline Reader" class="vtkLRSplineReader">
      <Documentation short_help="Read spline volumes, surfaces and isogeometric results.">
        Reads GoTools, LRSplines, G+Smo, IFEM, GeoPDEs, MFEM NURBS and BEXT files. The output has one
        cell per element, and carries the spline itself for LR Volume and the LR filters.
      </Documentation>

      <StringVectorProperty name="FileName" command="AddFileName" clean_command="RemoveAllFileNames"
                            repeat_command="1" number_of_elements="1" animateable="0"
                            panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file, or a series of files that are one time step each.</Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="ReadAs" command="SetReadAs" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Field"/>
          <Entry value="2" text="Geometry"/>
        </EnumerationDomain>
        <Documentation>
          What a file of one spline means. Automatic takes three components for a geometry, and two on
          a surface, except in GoTools LR splines and Bezier binaries. Choose Field for a velocity.
        </Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="Surfaces" command="SetSurfaces" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Read the surfaces of a file that has volumes too.</Documentation>
      </IntVectorProperty>

      <StringVectorProperty name="GeometryFile" command="SetGeometryFile" number_of_elements="1"
                            default_values="" animateable="0">
        <FileListDomain name="files"/>
        <Documentation>A file with the geometry to put the fields on, patch by patch.</Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="Homogeneous" command="SetHomogeneous" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Take four components as the coordinates (wx, wy, wz, w) of a geometry.</Documentation>
      </IntVectorProperty>

      <IntVectorProperty name="MapParameters" command="SetMapParameters" number_of_elements="1"
                         default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Stretch the parameter box of each field onto that of its geometry.</Documentation>
      </IntVectorProperty>

      <StringVectorProperty name="FieldsInfo" command="GetFieldSelection" information_only="1"
                            si_class="vtkSIDataArraySelectionProperty"
                            number_of_elements_per_command="2" panel_visibility="never"/>
      <StringVectorProperty name="Fields" command="GetFieldSelection"
                            si_class="vtkSIDataArraySelectionProperty"
                            information_property="FieldsInfo" element_types="2 0"
                            number_of_elements="0" number_of_elements_per_command="2"
                            repeat_command="1">
        <ArraySelectionDomain name="array_list">
          <RequiredProperties>
            <Property name="FieldsInfo" function="ArrayList"/>
          </RequiredProperties>
        </ArraySelectionDomain>
        <Documentation>The fields to load.</Documentation>
      </StringVectorProperty>

      <IntVectorProperty name="CellType" command="SetCellType" number_of_elements="1"
                         default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Bezier"/>
          <Entry value="2" text="Linear"/>
        </EnumerationDomain>
        <Documentation>
          The cells that ParaView's own filters see. Those filters are not exact with either kind:
          they cut Bezier cells, which are heavy, into a few linear ones. Automatic takes Bezier cells
          for a small model. LR Volume and the LR filters are exact with either.
        </Documentation>
      </IntVectorProperty>

      <DoubleVectorProperty name="Tolerance" command="SetTolerance" number_of_elements="1"
                            default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          For ParaView's own filters: cuts the elements into linear cells until both errors are within
          this, whatever the Cell Type. With 0 each element is one cell.
        </Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="ValueError" command="GetValueError" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>
          How far the values that ParaView's own filters see are from the spline, as a share of the
          field's range. LR Volume and the LR filters do not have this error.
        </Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="GeometryError" command="GetGeometryError" information_only="1"
                            number_of_elements="1" default_values="0" panel_visibility="default">
        <Documentation>The same for positions, as a share of the diagonal.</Documentation>
      </DoubleVectorProperty>

      <DoubleVectorProperty name="TimestepValues" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
        <Documentation>The time of each step.</Documentation>
      </DoubleVectorProperty>

      <PropertyGroup label="Interpretation">
        <Property name="ReadAs"/>
        <Property name="Surfaces"/>
        <Property name="GeometryFile"/>
        <Property name="Homogeneous"/>
        <Property name="MapParameters"/>
      </PropertyGroup>
      <PropertyGroup label="Output">
        <Property name="Fields"/>
      </PropertyGroup>
      <PropertyGroup label="Grid For ParaView's Own Filters">
        <Property name="CellType"/>
        <Property name="Tolerance"/>
        <Property name="ValueError"/>
        <Property name="GeometryError"/>
      </PropertyGroup>

      <Hints>
        <ReaderFactory extensions="g2 lr bb gz hdf5 h5 pvd bext bxt iga gf mfem_root"
                       file_description="Spline Volumes"/>
        <RepresentationType view="RenderView" type="LR Volume"/>
      </Hints>
    </LRSourceProxy>

    <!-- OpenDataFile tries readers in the order of their names, and others take any file with these extensions. -->
    <LRSourceProxy name="BSplineXMLReader" label="LR Spline XML Reader" class="vtkLRSplineReader"
                   base_proxygroup="sources" base_proxyname="LRSplineReader">
      <Documentation short_help="Read splines from files with common extensions.">
        The LR Spline Reader, for G+Smo's .xml, GeoPDEs' .txt, MFEM's .mesh and Coreform's .json.
      </Documentation>
      <Hints>
        <ReaderFactory extensions="xml txt mesh json" file_description="G+Smo, GeoPDEs, MFEM and BEXT Splines"/>
        <RepresentationType view="RenderView" type="LR Volume"/>
      </Hints>
    </LRSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
