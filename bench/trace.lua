-- Only reads the trace that --set mobility.file names.
return { duration = 0, mobility = { model = "trace" } }
