# Writes OUTPUT, a C++ file whose FUNCTION returns the text of the files under ROOT that match PATTERN.
file(GLOB_RECURSE files RELATIVE ${ROOT} ${ROOT}/${PATTERN})
set(entries "")
foreach(path IN LISTS files)
  file(READ ${ROOT}/${path} text)
  string(APPEND entries "      {\"${path}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <vector>

#include \"support/embedded.hpp\"

std::span<const twinleap::EmbeddedFile> twinleap::${FUNCTION}() {
  static const std::vector<EmbeddedFile> files{
${entries}  };
  return files;
}
")
