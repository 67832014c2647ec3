# Builds the WebAssembly module on Debian, with its Emscripten.
set(ASM_EMSCRIPTEN /usr/share/emscripten CACHE PATH "Where Emscripten is installed")
include(${ASM_EMSCRIPTEN}/cmake/Modules/Platform/Emscripten.cmake)
set(ASM_HOST_HEADERS /usr/include CACHE PATH "Where the build machine keeps the header-only libraries")
