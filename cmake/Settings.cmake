# The target asm_settings has the dependencies and flags that all our code shares.
include(CheckLinkerFlag)
include(CheckCXXSourceCompiles)

add_library(asm_settings INTERFACE)
target_include_directories(asm_settings INTERFACE ${PROJECT_SOURCE_DIR})

if(ASM_HOST_HEADERS)
  # A cross compiler can use the build machine's copies of header-only libraries, but must not see its C library's
  # headers beside them. So it gets a folder with links to just these.
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
  foreach(folder tao fmt CLI nlohmann toml++ tsl range concepts meta std)
    file(CREATE_LINK ${ASM_HOST_HEADERS}/${folder} ${PROJECT_BINARY_DIR}/include/${folder} SYMBOLIC)
  endforeach()
  target_include_directories(asm_settings SYSTEM INTERFACE ${PROJECT_BINARY_DIR}/include)
  target_compile_definitions(asm_settings INTERFACE FMT_HEADER_ONLY)
  if(EXISTS ${ASM_HOST_HEADERS}/tsl/robin_map.h)
    set(ASM_HAS_ROBIN_MAP ON)
  endif()
else()
  find_package(pegtl 3 REQUIRED)
  find_package(fmt REQUIRED)
  find_package(CLI11 REQUIRED)
  find_package(nlohmann_json 3 REQUIRED)
  # Its CMake package would link its shared library, which every run would then have to load.
  find_path(ASM_TOML_HEADERS toml++/toml.h REQUIRED)
  target_include_directories(asm_settings SYSTEM INTERFACE ${ASM_TOML_HEADERS})
  find_package(tsl-robin-map QUIET)
  set(ASM_HAS_ROBIN_MAP ${tsl-robin-map_FOUND})
  target_link_libraries(asm_settings INTERFACE taocpp::pegtl CLI11::CLI11 nlohmann_json::nlohmann_json
                        $<TARGET_NAME_IF_EXISTS:tsl::robin_map>)
  if(ASM_STATIC_RUNTIME AND NOT ASM_SANITIZE)
    target_link_libraries(asm_settings INTERFACE fmt::fmt-header-only)
  else()
    target_link_libraries(asm_settings INTERFACE fmt::fmt)
  endif()
endif()
if(ASM_HAS_ROBIN_MAP)
  target_compile_definitions(asm_settings INTERFACE ASM_HAVE_ROBIN_MAP)
endif()

# The native back end is for x86-64 with the System V calling convention. An installed asmjit is taken to be
# built for GCC's C++ library, so builds with another go without.
if(ASM_USE_ASMJIT AND NOT CMAKE_CROSSCOMPILING)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_source_compiles([[
    #include <version>
    #if !defined(__x86_64__) || !defined(__LP64__) || !defined(__linux__) || !defined(__GLIBCXX__)
    #error
    #endif
    int main() {}]] ASM_SUITS_ASMJIT)
  unset(CMAKE_REQUIRED_QUIET)
  if(ASM_SUITS_ASMJIT)
    find_package(asmjit QUIET)
    set(ASM_HAS_ASMJIT ${asmjit_FOUND})
  endif()
endif()

target_compile_options(asm_settings INTERFACE
  -Wall -Wextra -Wconversion -Wno-sign-conversion $<$<BOOL:${ASM_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # When it optimises, GCC 12 gives false alarms inside std::string and std::variant.
  target_compile_options(asm_settings INTERFACE -Wno-restrict -Wno-maybe-uninitialized)
endif()

if(EMSCRIPTEN)
  # Sizes have 32 bits here, and the limits of docs/limits.md keep every size below that.
  target_compile_options(asm_settings INTERFACE -fwasm-exceptions -Wno-shorten-64-to-32
    "SHELL:-include ${PROJECT_SOURCE_DIR}/cmake/web/library_gaps.hpp")
  return()
endif()

# Sets <variable> to those of the flags that the linker takes.
function(asm_working_link_flags variable)
  set(working)
  set(CMAKE_REQUIRED_QUIET ON)
  foreach(flag IN LISTS ARGN)
    string(MAKE_C_IDENTIFIER ASM_LINKER_TAKES${flag} answer)
    check_linker_flag(CXX ${flag} ${answer})
    if(${answer})
      list(APPEND working ${flag})
    endif()
  endforeach()
  set(${variable} ${working} PARENT_SCOPE)
endfunction()

if(WIN32)
  # Deeply nested macros need more than the 1 MiB of stack that Windows gives.
  asm_working_link_flags(asm_link_flags -Wl,--gc-sections -Wl,--stack,8388608 -Wl,--no-insert-timestamp)
  target_compile_options(asm_settings INTERFACE $<$<BOOL:${MINGW}>:-Wa,-mbig-obj>)  # over 32,767 sections when unoptimised
  target_compile_definitions(asm_settings INTERFACE NOMINMAX WIN32_LEAN_AND_MEAN)
else()
  asm_working_link_flags(asm_link_flags -Wl,--gc-sections -Wl,--as-needed)
  target_compile_options(asm_settings INTERFACE -ffunction-sections -fdata-sections)
endif()
target_link_options(asm_settings INTERFACE ${asm_link_flags})

if(ASM_SANITIZE)
  target_compile_options(asm_settings INTERFACE -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_definitions(asm_settings INTERFACE _GLIBCXX_ASSERTIONS)
  target_link_options(asm_settings INTERFACE -fsanitize=address,undefined)
endif()
if(ASM_BUILD_FUZZERS)
  target_compile_options(asm_settings INTERFACE -fsanitize=fuzzer-no-link)
  target_compile_definitions(asm_settings INTERFACE FUZZING_BUILD_UNSAFE_FOR_PRODUCTION)
endif()

if(ASM_STATIC_RUNTIME AND NOT ASM_SANITIZE)
  asm_working_link_flags(asm_static_runtime -static-libstdc++ -static-libgcc)
  # An empty program can link where a real one cannot, so this probe uses strings and exceptions.
  set(CMAKE_REQUIRED_LINK_OPTIONS -static)
  check_cxx_source_compiles([[
    #include <string>
    int main(int, char** argv) { try { return std::stoi(argv[0]); } catch (...) { return 0; } }]] ASM_LINKS_STATICALLY)
  unset(CMAKE_REQUIRED_LINK_OPTIONS)
  if(ASM_LINKS_STATICALLY)
    set(asm_wholly_static -static)
  endif()
endif()
