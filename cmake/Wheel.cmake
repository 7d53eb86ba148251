# What `pip install` puts into the package's folder, beside the Python files.
if(NOT TARGET metachron_python)
  message(FATAL_ERROR "The module needs Python's headers. On Debian, install python3-dev.")
endif()
set_target_properties(metachron_python PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(metachron_python metachron PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS metachron_python metachron LIBRARY DESTINATION metachron)
install(DIRECTORY input DESTINATION metachron/share/metachron PATTERN __pycache__ EXCLUDE)
