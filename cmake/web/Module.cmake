# One WebAssembly module holds all the programs, so that they share their code. Each `main` is exported under its
# program's name. web/core/instance.ts loads it, and gives it what platform/web/host.hpp asks for.
add_executable(asm-wasm ${main_files} platform/prompt/plain.cpp web/wasm/servers.cpp)
foreach(program IN LISTS asm_programs)
  string(MAKE_C_IDENTIFIER ${program}_main function)
  set_source_files_properties(tools/main/${program}.cpp PROPERTIES
    COMPILE_OPTIONS "-Dmain=__attribute__((export_name(\"${program}\"))) ${function}")
endforeach()
target_link_libraries(asm-wasm PRIVATE asm_tools)
# Deeply nested macros need the large stack.
target_link_options(asm-wasm PRIVATE -fwasm-exceptions --no-entry -sSTANDALONE_WASM -sERROR_ON_UNDEFINED_SYMBOLS=0
  -sWARN_ON_UNDEFINED_SYMBOLS=0 -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sTOTAL_STACK=8MB -sFILESYSTEM=0)
set_target_properties(asm-wasm PROPERTIES OUTPUT_NAME asm SUFFIX .wasm)

include(cmake/Notices.cmake)
