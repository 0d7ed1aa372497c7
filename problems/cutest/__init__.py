"""CUTEst (Gould, Orban and Toint, 2015): the problems that S2MPJ has, and some scalable ones written out here."""
