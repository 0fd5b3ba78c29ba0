"""The API reference and the client's types, made from the declarations."""
