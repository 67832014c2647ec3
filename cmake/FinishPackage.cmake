# CPack runs this on the installed files, just before it packs them.
if(CPACK_ASM_MISSING_NOTICES)
  message(FATAL_ERROR "A package must carry the notices of what is linked into it, and /usr/share/doc has none for: "
                      "${CPACK_ASM_MISSING_NOTICES}")
endif()
if(NOT CPACK_GENERATOR STREQUAL DEB)
  return()
endif()

set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)
set(from ${CMAKE_CURRENT_LIST_DIR}/debian)
string(TIMESTAMP build_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(${from}/changelog.in ${share}/doc/asm/changelog @ONLY FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
configure_file(${from}/lintian-overrides ${share}/lintian/overrides/asm COPYONLY NO_SOURCE_PERMISSIONS)
file(GLOB manual_pages ${share}/man/man1/*.1)
execute_process(COMMAND gzip -9n ${manual_pages} ${share}/doc/asm/changelog COMMAND_ERROR_IS_FATAL ANY)
