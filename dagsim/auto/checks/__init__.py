"""What is left wrong with a table or its graph, after every adjustment. One file a check."""
