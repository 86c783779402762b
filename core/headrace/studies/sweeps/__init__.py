"""What if an input had other values: any analysis along it, and where the design just passes."""
