-- Only reads the trace that --set mobility.file names.
return { duration = 1, mobility = { model = "trace" } }
