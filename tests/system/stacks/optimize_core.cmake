# Included by project() in the builds of other stacks. The simulation is optimized, because that is
# where a compiler could change a result; all else is left unoptimized, which builds faster.
cmake_language(DEFER CALL target_compile_options pottsnuc_core PRIVATE -O2)
