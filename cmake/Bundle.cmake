# cmake -DROOT=folder -DFILES=a;b -DOUTPUT=file -P Bundle.cmake
# Writes the files into one, each after a form feed and a line with its path from ROOT. swans/cli/sources.c reads it.
string(ASCII 12 form_feed)
file(WRITE ${OUTPUT} "")
foreach(file ${FILES})
    file(RELATIVE_PATH name ${ROOT} ${file})
    file(READ ${file} text)
    file(APPEND ${OUTPUT} "${form_feed}${name}\n${text}")
endforeach()
