<xml>
 <Geometry type="TensorNurbs3" id="2">
  <Basis type="TensorNurbsBasis3">
   <weights>1 0.5 1 1 2 1 1 1</weights>
   <Basis type="TensorBSplineBasis3">
    <Basis type="BSplineBasis"><KnotVector degree="1">0 0 2 2</KnotVector></Basis>
    <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
    <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
   </Basis>
  </Basis>
  <coefs geoDim="3" order="coordinates">0 1 0 1 0 1 0 1  0 0 1 1 0 0 1 1  0 0 0 0 1 1 1 1</coefs>
 </Geometry>
 <MultiPatch parDim="3"><patches type="id_index">2</patches></MultiPatch>
</xml>
