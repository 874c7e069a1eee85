foreach(folder . events measures steppers)
  twinleap_library_sources(${folder})
endforeach()
