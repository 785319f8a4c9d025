"""Help a person with a script. These modules return data, and never print."""
