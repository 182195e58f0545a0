"""The released home of `print_module`, which is now `symbolic.print_module`."""
