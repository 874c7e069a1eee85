foreach(folder . events measures steppers)
  twinleap_folder_sources(twinleap ${folder})
endforeach()
