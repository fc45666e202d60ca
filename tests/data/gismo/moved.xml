<xml><Geometry type="TensorBSpline3" id="1">
<Basis type="TensorBSplineBasis3">
<Basis type="BSplineBasis" index="0"><KnotVector degree="2">0 0 0 0.4 1 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="2"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
</Basis>
<coefs geoDim="3">0.0 0.0 0.0
0.2 0.0 0.0
0.7 0.0 0.0
1.0 0.0 0.0
0.0 1.0 0.0
0.2 1.0 0.0
0.7 1.0 0.0
1.0 1.0 0.0
0.0 0.0625 0.5
0.2 0.0625 0.5
0.7 0.0625 0.5
1.0 0.0625 0.5
0.0 1.0625 0.5
0.2 1.0625 0.5
0.7 1.0625 0.5
1.0 1.0625 0.5
0.0 0.25 1.0
0.2 0.25 1.0
0.7 0.25 1.0
1.0 0.25 1.0
0.0 1.25 1.0
0.2 1.25 1.0
0.7 1.25 1.0
1.0 1.25 1.0</coefs>
<transform dim="3"><scale>2 3 4</scale><rotation>1 2 2 0.7</rotation><translation>5,6,7</translation></transform>
</Geometry>
<MultiPatch parDim="3" id="0"><patches type="id_range">1 1</patches></MultiPatch></xml>
