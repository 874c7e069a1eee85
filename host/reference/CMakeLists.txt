foreach(folder . measures steppers)
  twinleap_folder_sources(twinleap ${folder})
endforeach()
