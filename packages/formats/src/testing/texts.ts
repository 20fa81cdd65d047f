// Small hand-made files. In each, S21 is 0.1j at 1 GHz and -0.01 at 1.1 GHz.

export const TOUCHSTONE_1 = `! two ports
# GHz S DB R 50
1.0 -6 0 -20 90 -30 10 -7 5
1.1 -6 1 -40 180 -30 11 -7 6 ! a remark
! noise
1.0 0.5 0.1 134 0.1
`

export const TOUCHSTONE_2 = `[Version] 2.0
# MHz S RI
[Number of Ports] 2
[Two-Port Data Order] 12_21
[Number of Frequencies] 2
[Reference] 50
75
[Begin Information]
[Network Data]
1 2 3
[End Information]
[Network Data]
1000 1 0 2 0 0
0.1 4 0
1100 1 0 2 0 -0.01 0 4 0
[Noise Data]
1000 0.5 0.1 134 0.1
[End]
`

export const KEYSIGHT = `!CSV A.01.01
!Date: Thursday, November 10, 2022

BEGIN CH1_DATA
Freq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)
1000000000,-6.5,0,-20,90
1100000000,-6.5,1,-40,180
END
`

export const ROHDE = `# Version 1.00
#
freq[Hz];re:Trc1_S21;im:Trc1_S21;
1,000000000000000E+009;0,0;1,0E-001;
1,100000000000000E+009;-1,0E-002;0,0;
`

export const ANRITSU = `MS4644B
!PARAMETER:,S11,S21
PNT,FREQ1.GHZ,LOGMAG1,PHASE1.DEG,FREQ2.GHZ,LOGMAG2,PHASE2.DEG
1,1.000,-6,0,1.000,-20,90
2,1.100,-6,1,1.100,-40,180
`
