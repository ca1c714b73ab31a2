"""The methods of fitting a tail. Each is a function from a `Sample` to a `Model`."""
