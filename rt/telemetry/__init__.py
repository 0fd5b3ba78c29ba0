"""Traces and error reports. Each SDK is imported only once its setting is given."""
