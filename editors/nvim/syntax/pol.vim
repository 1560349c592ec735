if exists("b:current_syntax")
  finish
endif

syntax case match
syntax iskeyword @,48-57,_,192-255,'

syntax keyword polDeclaration import unit timezone window roles calendar reb adaptive workflow policy template apply test
syntax keyword polItem task await wait parallel branch sequence require enable disable load
syntax keyword polLogic for all in if then else not and or choice case optional repeat again leave stop
syntax keyword polKeyword inherits during with from until priority by to overrides tasks duration
syntax keyword polKeyword before strictly after at except starts ends cannot happens most times
syntax keyword polFunction hasStarted hasEnded hasExecuted cannotStart cannotEnd precedes concurrent
syntax keyword polFunction start end split join
syntax keyword polConstant origin system inf daily Mon Tue Wed Thu Fri Sat Sun
syntax keyword polConstant Years Months Weeks Days Hours Minutes seconds minutes hours days
syntax match polNumber /\<\d\%([[:alnum:]:]\|[-.]\d\)*/
syntax match polOperator /|>\|▷\|!=\|≠\|=\|+/
syntax region polString start=/"/ skip=/\\["\\]/ end=/"\|$/
syntax match polComment "//.*$" contains=@Spell

highlight default link polDeclaration Structure
highlight default link polItem Statement
highlight default link polLogic Conditional
highlight default link polKeyword Keyword
highlight default link polFunction Function
highlight default link polConstant Constant
highlight default link polNumber Number
highlight default link polOperator Operator
highlight default link polString String
highlight default link polComment Comment

let b:current_syntax = "pol"
