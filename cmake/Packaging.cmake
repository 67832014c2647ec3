include(CMakePackageConfigHelpers)

set(installed_programs asm asm-link asm-dis asm-emu)
if(ASM_INSTALL_UASM)
  list(APPEND installed_programs uasm)
endif()

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/man)
foreach(program IN LISTS installed_programs)
  add_custom_command(OUTPUT man/${program}.1 COMMAND ${program} --man-page > man/${program}.1 DEPENDS ${program})
  list(APPEND manual_pages ${PROJECT_BINARY_DIR}/man/${program}.1)
endforeach()
add_custom_target(programs ALL DEPENDS ${manual_pages} uasm)

# Fixed folders, as the programs find the library relative to themselves.
install(TARGETS ${installed_programs} EXPORT asmTargets RUNTIME DESTINATION bin)
install(DIRECTORY lib/ DESTINATION share/asm)
install(FILES ${manual_pages} DESTINATION share/man/man1)
install(FILES README.md DESTINATION share/doc/asm)
install(DIRECTORY docs examples DESTINATION share/doc/asm PATTERN build EXCLUDE)

write_basic_package_version_file(asmConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(EXPORT asmTargets NAMESPACE asm:: DESTINATION share/cmake/asm)
install(FILES cmake/asmConfig.cmake cmake/AsmFirmware.cmake ${PROJECT_BINARY_DIR}/asmConfigVersion.cmake
        DESTINATION share/cmake/asm)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The asm project")
set(CPACK_PACKAGE_DESCRIPTION "It includes a disassembler, a debugger, a static checker and a standard library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
