<?xml version="1.0" encoding="UTF-8"?>
<xml>
 <Geometry type="THBSpline3" id="0">
  <Basis type="THBSplineBasis3" manualLevels="false">
   <Basis type="TensorBSplineBasis3">
    <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1/3 1 1</KnotVector></Basis>
    <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
    <Basis type="BSplineBasis"><KnotVector degree="1" mode="uniform" csize="2"/></Basis>
   </Basis>
   <box level="1">0 0 0 2 2 2</box>
   <box level="2">0 0 0 2 2 2</box>
  </Basis>
  <coefs geoDim="1">
   1 2 3 4 5 6 7 8 <!-- level 0 -->
   9 8 7 6 5 4 3 2 1 2 3 4 5 6 7 8 9 <!-- level 1 -->
   8 7 6 5 4 3 2 1 <!-- level 2 -->
  </coefs>
 </Geometry>
 <MultiPatch parDim="3" id="1"><patches type="id_range">0 0</patches></MultiPatch>
</xml>
