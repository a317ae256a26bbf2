"""Results kept from earlier runs, under keys that cover all that they depend on."""
