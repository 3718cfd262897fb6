"""STL, the seasonal-trend decomposition by loess of Cleveland et al. (1990).

The kernels allocate nothing, and take whole lanes at a time. So each row that they are given has
`plans.MARGIN` places to spare, where they may read and write rubbish.
"""
