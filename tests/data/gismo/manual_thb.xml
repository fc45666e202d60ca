<xml><Geometry type="THBSpline3" id="1">
<Basis type="THBSplineBasis3" manualLevels="true">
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
<coefs geoDim="1">0.329
0.94
0.329
0.783
0.177
0.489
0.378
0.276
0.238
0.965
0.669
0.465
0.573
0.846
0.677
0.128
0.211
0.891
0.558
0.59
0.163
0.137
0.217
0.325
0.559
0.372
0.678
0.431
0.514
0.952
0.042
0.637
0.736
0.18
0.861
0.123
0.809
0.193
0.426
0.396
0.572
0.635
0.04
0.815
0.526
0.918
0.169
0.444
0.955
0.635
0.507
0.47
0.915
0.008
0.991
0.471
0.822
0.483
0.827
0.098
0.426
0.77
0.996
0.513
0.074
0.748
0.648
0.15
0.21
0.502
0.166
0.917
0.991
0.752
0.844
0.331
0.107
0.729
0.794
0.695
0.177
0.027
0.555
0.15
0.295
0.476
0.251
0.933
0.321
0.561
0.973
0.671
0.386
0.753
0.194
0.104
0.039
0.668
0.658
0.671
0.673
0.583
0.942
0.46
0.123
0.25
0.408
0.612
0.358
0.436
0.294
0.728
0.845
0.339
0.8
0.197
0.975
0.356
0.661
0.602
0.082
0.586
0.047
0.486
0.537
0.952
0.182
0.049
0.627
0.31
0.55
0.256
0.69
0.126
0.512
0.772
0.892
0.328
0.549
0.953
0.138
0.83
0.733
0.966
0.489
0.455
0.545
0.361
0.058
0.569
0.39
0.505
0.7
0.394
0.162
0.831
0.944
0.235
0.611
0.377
0.702
0.055
0.919
0.855
0.139
0.641</coefs>
</Geometry>
<MultiPatch parDim="3" id="0"><patches type="id_range">1 1</patches></MultiPatch></xml>
