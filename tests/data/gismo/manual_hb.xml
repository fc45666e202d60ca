<xml><Geometry type="HBSpline3" id="1">
<Basis type="HBSplineBasis3" manualLevels="true">
<Basis type="TensorBSplineBasis3" level="0">
<Basis type="BSplineBasis" index="0"><KnotVector degree="2">0 0 0 0.5 1 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 0.4 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="2"><KnotVector degree="2">0 0 0 0.5 1 1 1</KnotVector></Basis>
</Basis>
<Basis type="TensorBSplineBasis3" level="1">
<Basis type="BSplineBasis" index="0"><KnotVector degree="2">0 0 0 0.2 0.5 0.9 1 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 0.4 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="2"><KnotVector degree="2">0 0 0 0.3 0.5 1 1 1</KnotVector></Basis>
</Basis>
<Basis type="TensorBSplineBasis3" level="2">
<Basis type="BSplineBasis" index="0"><KnotVector degree="2">0 0 0 0.1 0.2 0.2 0.3 0.5 0.9 1 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 0.1 0.25 0.3 0.4 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="2"><KnotVector degree="2">0 0 0 0.2 0.3 0.5 0.8 1 1 1</KnotVector></Basis>
</Basis>
<box level="1">0 0 0 3 4 4</box>
<box level="2">0 0 0 4 4 6</box>
</Basis>
<coefs geoDim="1">0.471
0.739
0.834
0.248
0.771
0.424
0.953
0.878
0.358
0.36
0.486
0.961
0.144
0.549
0.648
0.72
0.067
0.599
0.45
0.339
0.971
0.106
0.709
0.204
0.948
0.5
0.453
0.249
0.534
0.864
0.072
0.658
0.147
0.225
0.854
0.072
0.732
0.058
0.51
0.624
0.147
0.802
0.221
0.476
0.24
0.764
0.251
0.262
0.012
0.9
0.034
0.315
0.647
0.332
0.597
0.365
0.88
0.159
0.018
0.1
0.524
0.592
0.834
0.955
0.401
0.824
0.405
0.371
0.133
0.869
0.336
0.647
0.517
0.997
0.256
0.551
0.79
0.191
0.823
0.558
0.104
0.968
0.412
0.475
0.784
0.965
0.246
0.136
0.745
0.677
0.447
0.648
0.944
0.842
0.568
0.909
0.913
0.771
0.119
0.562
0.607
0.879
0.516
0.613
0.715
0.084
0.056
0.03
0.107
0.255
0.048
0.596
0.572
0.455
0.009
0.519
0.126
0.005
0.796
0.911
0.072
0.659
0.053
0.582
0.624
0.587
0.99
0.614
0.166
0.933
0.299
0.539
0.433
0.807
0.084
0.368
0.443
0.597
0.908
0.301
0.346
0.672
0.209
0.51
0.32
0.624
0.581
0.686
0.43
0.234
0.015
0.602
0.225
0.005
0.375
0.274
0.683
0.298
0.368
0.724
0.674
0.161
0.587
0.933
0.909
0.849</coefs>
</Geometry>
<MultiPatch parDim="3" id="0"><patches type="id_range">1 1</patches></MultiPatch></xml>
