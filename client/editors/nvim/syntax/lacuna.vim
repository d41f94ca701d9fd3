if exists('b:current_syntax') | finish | endif

syntax match lacunaOperator /[|&%~*+?,=]\|\s\zs-\ze\s\|{[0-9, ]*}/
syntax match lacunaRule /^[^ \t=$@/]\+\ze\s*=/
syntax match lacunaMacro /\$[[:keyword:].:-]\+/
syntax match lacunaKeyword /#text\>\|@\%(in\)\?valid\>/
syntax region lacunaString start=/"/ skip=/\\./ end=/"/ oneline
syntax match lacunaRegex "/\%(\\.\|\[\%(\\.\|[^]]\)*\]\|[^/\\]\)\+/"
syntax match lacunaComment "//.*" contains=@Spell

highlight default link lacunaOperator Operator
highlight default link lacunaRule Function
highlight default link lacunaMacro Macro
highlight default link lacunaKeyword Keyword
highlight default link lacunaString String
highlight default link lacunaRegex String
highlight default link lacunaComment Comment

let b:current_syntax = 'lacuna'
