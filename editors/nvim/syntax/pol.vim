if exists("b:current_syntax")
  finish
endif

syntax case match
syntax iskeyword @,48-57,_,192-255,'

syntax keyword polDeclaration import unit timezone window roles calendar reb workflow policy template apply test
syntax keyword polItem task wait parallel branch sequence require enable disable load
syntax keyword polLogic for all in if then else not and or choice case repeat
syntax keyword polKeyword inherits during with from until priority by to overrides tasks duration
syntax keyword polKeyword before strictly after at except starts ends cannot
syntax keyword polFunction hasStarted hasEnded hasExecuted cannotStart cannotEnd precedes concurrent
syntax keyword polFunction start end split join
syntax keyword polConstant origin system inf daily Mon Tue Wed Thu Fri Sat Sun
syntax keyword polConstant Years Months Weeks Days Hours Minutes seconds minutes hours days

" These words are not reserved. Each is a keyword only before what follows one, and not where a name
" is due.
let s:takes_a_name = 'task|by|in|if|all|inherits|during|of|with|enable|disable|starts?|ends?|overrides'
      \ . '|before|after|from|at|workflow|parallel|branch|sequence|choice|case|policy|test'
let s:free = '\v%(<%(' . s:takes_a_name . ')\s+|[,(:=]\s*)@40<!<'
let s:name = '%("%([^"\\]|\\.)*"|\K\k*)'
let s:end = '\s*%($|\}|\/\/)'
execute 'syntax match polDeclaration /' . s:free . 'adaptive\ze\s+workflow>/'
execute 'syntax match polItem /' . s:free . 'await\ze\s+' . s:name . '\s*%($|\[|<\d)/'
execute 'syntax match polLogic /' . s:free . 'optional\ze%(\s+' . s:name . ')?\s*\{/'
execute 'syntax match polLogic /' . s:free . '%(again|leave)\ze%(\s+' . s:name . ')?' . s:end . '/'
execute 'syntax match polLogic /' . s:free . 'stop\ze' . s:end . '/'
execute 'syntax match polKeyword /' . s:free . '%(times\ze\s*\{|happens\ze' . s:end . ')/'
syntax match polKeyword /\v%(<at\s+)@40<=most\ze\s+\d/
syntax match polKeyword /\v%(%(\]|<\d\k*)\s*)@40<=<%(pausing\ze\s+by>|of>|every\ze\s+\d)/
execute 'syntax match polItem /\v<exclusive\ze\s+' . s:name . '\s*,/'
let s:day = '%(Mon|Tue|Wed|Thu|Fri|Sat|Sun)'
execute 'syntax match polConstant /\v<%(first|second|third|fourth|last)\s+%(day|' . s:day
      \ . '%(\s*-\s*' . s:day . ')?)\s+of\s+month>/'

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
