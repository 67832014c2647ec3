include_guard(GLOBAL)
cmake_policy(VERSION 3.22)

# asm_add_firmware(<name> SOURCES <file>... [TARGET <processor>] [FORMAT <format>] [OUTPUT <file>]
#                  [INCLUDE_DIRECTORIES <dir>...] [DEFINITIONS <name>[=<value>]...]
#                  [OPTIONS <flag>...] [LINK_OPTIONS <flag>...])
#
# Adds a target that is part of `all`. The image's path is its FIRMWARE_IMAGE property.
function(asm_add_firmware name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TARGET;FORMAT;OUTPUT"
                        "SOURCES;INCLUDE_DIRECTORIES;DEFINITIONS;OPTIONS;LINK_OPTIONS")
  if(NOT arg_SOURCES)
    set(arg_SOURCES ${arg_UNPARSED_ARGUMENTS})
  elseif(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "asm_add_firmware(${name}): unexpected ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(NOT arg_SOURCES)
    message(FATAL_ERROR "asm_add_firmware(${name}) needs SOURCES")
  endif()

  if(arg_FORMAT)
    list(APPEND arg_LINK_OPTIONS -f ${arg_FORMAT})
  else()
    set(arg_FORMAT bin)
  endif()
  if(NOT arg_OUTPUT)
    set(arg_OUTPUT ${name}.${arg_FORMAT})
  endif()
  cmake_path(ABSOLUTE_PATH arg_OUTPUT BASE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

  set(flags ${arg_OPTIONS})
  if(arg_TARGET)
    list(APPEND flags --target ${arg_TARGET})
  endif()
  foreach(directory IN LISTS arg_INCLUDE_DIRECTORIES)
    cmake_path(ABSOLUTE_PATH directory)
    list(APPEND flags -I ${directory})
  endforeach()
  foreach(definition IN LISTS arg_DEFINITIONS)
    list(APPEND flags -D ${definition})
  endforeach()

  set(object_directory ${CMAKE_CURRENT_BINARY_DIR}/${name}.objects)
  set(objects)
  foreach(source IN LISTS arg_SOURCES)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source FILENAME file)
    list(LENGTH objects number)  # sources in different folders may share a name
    set(object ${object_directory}/${number}-${file}.o)
    add_custom_command(
      OUTPUT ${object}
      COMMAND ${CMAKE_COMMAND} -E make_directory ${object_directory}
      COMMAND asm::asm ${flags} -c ${source} -o ${object} -MD -MF ${object}.d
      DEPENDS ${source} asm::asm
      DEPFILE ${object}.d
      COMMENT "Assembling ${file}"
      VERBATIM)
    list(APPEND objects ${object})
  endforeach()
  cmake_path(GET arg_OUTPUT PARENT_PATH output_directory)
  add_custom_command(
    OUTPUT ${arg_OUTPUT}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${output_directory}
    COMMAND asm::asm ${flags} ${objects} ${arg_LINK_OPTIONS} -o ${arg_OUTPUT}
    DEPENDS ${objects} asm::asm
    COMMENT "Linking ${name}"
    VERBATIM)
  add_custom_target(${name} ALL DEPENDS ${arg_OUTPUT})
  # Only a program with data has a data image, so it cannot be declared as an output.
  cmake_path(GET arg_OUTPUT EXTENSION LAST_ONLY extension)
  cmake_path(REPLACE_EXTENSION arg_OUTPUT LAST_ONLY .data${extension} OUTPUT_VARIABLE data_image)
  set_target_properties(${name} PROPERTIES FIRMWARE_IMAGE ${arg_OUTPUT} ADDITIONAL_CLEAN_FILES ${data_image})
endfunction()
