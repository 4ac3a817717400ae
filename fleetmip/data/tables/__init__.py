"""Instances as tables: CSV files, workbooks, data frames and graphs."""
