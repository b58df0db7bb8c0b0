" The JSON in the messages of a WebSocket or a gRPC call. The host colours the rest.
if exists('b:current_syntax')
  finish
endif

syntax match perseusMessage /^  .*/ transparent contains=perseusMessageKey,perseusMessageString,perseusMessageNumber,perseusMessageWord
syntax match perseusMessageString /"\%([^"\\]\|\\.\)*"/ contained
syntax match perseusMessageKey /"\%([^"\\]\|\\.\)*"\ze:/ contained
syntax match perseusMessageNumber /\%(": \|  \)\@3<=-\=\d[0-9.eE+-]*\ze,\=$/ contained
syntax match perseusMessageWord /\<\%(true\|false\|null\)\ze,\=$/ contained

highlight default link perseusMessageKey Label
highlight default link perseusMessageString String
highlight default link perseusMessageNumber Number
highlight default link perseusMessageWord Boolean

let b:current_syntax = 'perseus_transcript'
