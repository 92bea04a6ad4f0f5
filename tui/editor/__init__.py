"""The Edit screen: parameters, grids and the inspector."""
