;;; Does nothing, to show the cost of starting.
