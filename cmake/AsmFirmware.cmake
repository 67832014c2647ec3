include_guard(GLOBAL)
cmake_policy(VERSION 3.22)

# The extension of an image whose format is not given: that of the processor, which a source's name can tell too.
function(_asm_usual_extension variable processor sources)
  set(${variable} bin PARENT_SCOPE)
  string(TOLOWER "${sources};" sources)
  if(processor STREQUAL "tml" OR (NOT processor AND sources MATCHES "[.]tml;"))
    set(${variable} sw PARENT_SCOPE)
  elseif(processor STREQUAL "vertex" OR (NOT processor AND sources MATCHES "[.]vir;"))
    set(${variable} vbc PARENT_SCOPE)
  endif()
endfunction()

# An expression that puts <flag> before each item of one of the target's properties. Items may be generator
# expressions that give several values or none.
function(_asm_flag_for_each variable flag target property)
  set(items "$<GENEX_EVAL:$<TARGET_PROPERTY:${target},${property}>>")
  set(${variable} "$<$<NOT:$<STREQUAL:$<JOIN:${items},>,>>:${flag}$<JOIN:${items},$<SEMICOLON>${flag}>>" PARENT_SCOPE)
endfunction()

# Checks and completes the arguments that the two functions below share.
macro(_asm_settle_arguments call)
  if(NOT arg_SOURCES)
    set(arg_SOURCES ${arg_UNPARSED_ARGUMENTS})
  elseif(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "${call}: unexpected ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(NOT arg_SOURCES)
    message(FATAL_ERROR "${call} needs SOURCES")
  endif()
  _asm_unescape_lists()
  _asm_absolute_folders(arg_INCLUDE_DIRECTORIES)
  if(arg_BOARD)
    _asm_find_input(arg_BOARD)
  endif()
endmacro()

# cmake_parse_arguments escapes the semicolons within a quoted generator expression.
function(_asm_unescape_lists)
  foreach(list INCLUDE_DIRECTORIES DEFINITIONS OPTIONS LINK_OPTIONS)
    string(REPLACE "\\;" ";" items "${arg_${list}}")
    set(arg_${list} "${items}" PARENT_SCOPE)
  endforeach()
endfunction()

function(_asm_absolute_folders variable)
  set(folders)
  foreach(folder IN LISTS ${variable})
    if(NOT folder MATCHES "^[$]<")
      cmake_path(ABSOLUTE_PATH folder)
    endif()
    list(APPEND folders ${folder})
  endforeach()
  set(${variable} "${folders}" PARENT_SCOPE)
endfunction()

# Makes a file's path absolute. One that a custom command makes is in the build folder, and need not exist yet.
function(_asm_find_input variable)
  cmake_path(ABSOLUTE_PATH ${variable} OUTPUT_VARIABLE path)
  if(NOT EXISTS ${path})
    cmake_path(ABSOLUTE_PATH ${variable} BASE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} OUTPUT_VARIABLE path)
  endif()
  set(${variable} ${path} PARENT_SCOPE)
endfunction()

# asm_add_firmware(<name> SOURCES <file>... [TARGET <processor>] [BOARD <file>] [FORMAT <format>] [OUTPUT <file>]
#                  [INCLUDE_DIRECTORIES <dir>...] [DEFINITIONS <name>[=<value>]...]
#                  [OPTIONS <flag>...] [LINK_OPTIONS <flag>...])
#
# Adds a target that is part of `all`. The image's path is its FIRMWARE_IMAGE property.
# SOURCES may hold objects and archives too.
function(asm_add_firmware name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TARGET;BOARD;FORMAT;OUTPUT"
                        "SOURCES;INCLUDE_DIRECTORIES;DEFINITIONS;OPTIONS;LINK_OPTIONS")
  _asm_settle_arguments("asm_add_firmware(${name})")

  if(arg_FORMAT)
    list(APPEND arg_LINK_OPTIONS -f ${arg_FORMAT})
  else()
    _asm_usual_extension(arg_FORMAT "${arg_TARGET}" "${arg_SOURCES}")
  endif()
  if(NOT arg_OUTPUT)
    set(arg_OUTPUT ${name}.${arg_FORMAT})
  endif()
  cmake_path(ABSOLUTE_PATH arg_OUTPUT BASE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

  _asm_flag_for_each(include_flags -I ${name} FIRMWARE_INCLUDE_DIRECTORIES)
  _asm_flag_for_each(definition_flags -D ${name} FIRMWARE_DEFINITIONS)
  _asm_flag_for_each(flags "" ${name} FIRMWARE_OPTIONS)
  _asm_flag_for_each(link_flags "" ${name} FIRMWARE_LINK_OPTIONS)
  list(APPEND flags --depfile-format=cmake)
  if(arg_TARGET)
    list(APPEND flags --target ${arg_TARGET})
  endif()
  if(arg_BOARD)
    list(APPEND flags --board ${arg_BOARD})
  endif()

  set(object_directory ${CMAKE_CURRENT_BINARY_DIR}/${name}.objects)
  set(link_inputs)
  foreach(source IN LISTS arg_SOURCES)
    if(source MATCHES "[.](a|o)$")
      _asm_find_input(source)
      list(APPEND link_inputs ${source})
      continue()
    endif()
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source FILENAME file)
    list(LENGTH link_inputs number)  # sources in different folders may share a name
    set(object ${object_directory}/${number}-${file}.o)
    add_custom_command(
      OUTPUT ${object}
      COMMAND ${CMAKE_COMMAND} -E make_directory ${object_directory}
      COMMAND asm::asm ${flags} ${include_flags} ${definition_flags} -c ${source} -o ${object} -MF ${object}.d
      DEPENDS ${source} ${arg_BOARD} asm::asm
      DEPFILE ${object}.d
      COMMENT "Assembling ${file}"
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND link_inputs ${object})
  endforeach()
  cmake_path(GET arg_OUTPUT PARENT_PATH output_directory)
  add_custom_command(
    OUTPUT ${arg_OUTPUT}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${output_directory} ${object_directory}
    COMMAND asm::asm ${flags} ${include_flags} ${definition_flags} -MF ${object_directory}/link.d ${link_inputs}
            ${link_flags} -o ${arg_OUTPUT}
    DEPENDS ${link_inputs} ${arg_BOARD} asm::asm
    DEPFILE ${object_directory}/link.d
    COMMENT "Linking ${name}"
    COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${name} ALL DEPENDS ${arg_OUTPUT})
  # Only a program with data has a data image, so it cannot be declared as an output.
  cmake_path(GET arg_OUTPUT EXTENSION LAST_ONLY extension)
  cmake_path(REPLACE_EXTENSION arg_OUTPUT LAST_ONLY .data${extension} OUTPUT_VARIABLE data_image)
  set_target_properties(${name} PROPERTIES
    FIRMWARE_IMAGE ${arg_OUTPUT} ADDITIONAL_CLEAN_FILES ${data_image}
    FIRMWARE_INCLUDE_DIRECTORIES "${arg_INCLUDE_DIRECTORIES}" FIRMWARE_DEFINITIONS "${arg_DEFINITIONS}"
    FIRMWARE_OPTIONS "${arg_OPTIONS}" FIRMWARE_LINK_OPTIONS "${arg_LINK_OPTIONS}")
endfunction()

# asm_add_firmware_test(<name> SOURCES <file>... [TARGET <processor>] [BOARD <file>]
#                       [INCLUDE_DIRECTORIES <dir>...] [DEFINITIONS <name>[=<value>]...]
#                       [OPTIONS <flag>...] [LINK_OPTIONS <flag>...])
#
# Adds a test to CTest that runs asm-test on the sources. The project must call enable_testing().
function(asm_add_firmware_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TARGET;BOARD"
                        "SOURCES;INCLUDE_DIRECTORIES;DEFINITIONS;OPTIONS;LINK_OPTIONS")
  _asm_settle_arguments("asm_add_firmware_test(${name})")
  set(arguments)
  foreach(source IN LISTS arg_SOURCES)
    _asm_find_input(source)
    list(APPEND arguments ${source})
  endforeach()
  if(arg_TARGET)
    list(APPEND arguments --target ${arg_TARGET})
  endif()
  if(arg_BOARD)
    list(APPEND arguments --board ${arg_BOARD})
  endif()

  # This target builds nothing. It holds the lists, as only a property can bring any text into an expression.
  string(SHA1 holder "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  set(holder asm-test-${holder})
  add_library(${holder} INTERFACE)
  set_target_properties(${holder} PROPERTIES
    FIRMWARE_INCLUDE_DIRECTORIES "${arg_INCLUDE_DIRECTORIES}" FIRMWARE_DEFINITIONS "${arg_DEFINITIONS}"
    FIRMWARE_OPTIONS "${arg_OPTIONS};${arg_LINK_OPTIONS}")
  _asm_flag_for_each(include_flags -I ${holder} FIRMWARE_INCLUDE_DIRECTORIES)
  _asm_flag_for_each(definition_flags -D ${holder} FIRMWARE_DEFINITIONS)
  _asm_flag_for_each(flags "" ${holder} FIRMWARE_OPTIONS)
  # One argument, as an expression that gave nothing would otherwise leave an empty one.
  add_test(NAME ${name}
           COMMAND asm::asm-test ${arguments} "$<FILTER:${include_flags};${definition_flags};${flags},INCLUDE,.>"
           COMMAND_EXPAND_LISTS)
endfunction()
