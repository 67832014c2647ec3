# Builds the Windows programs on Debian, with MinGW-w64.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(ASM_HOST_HEADERS /usr/include CACHE PATH "Where the build machine keeps the header-only libraries")
