"""One description of a result, shown in the terminal and as a web page."""
