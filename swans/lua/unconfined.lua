-- What a script has beyond a scenario, made repeatable: the clock, the locale, and the collector.
-- luacheck: globals os setmetatable collectgarbage
local metatables, set_plain_metatable, warn_once = ...

local START_OF_2000 = 946684800
local time, date, clock_calls = os.time, os.date, 0

-- It advances, so that a loop that waits for it ends.
function os.clock()
  warn_once("os.clock() counts its own calls, so that runs repeat; jist.now() is the simulated time")
  clock_calls = clock_calls + 1
  return clock_calls / 1000
end

local function fixed_time()
  warn_once("the date is always 1 January 2000, so that runs repeat; jist.now() is the simulated time")
  return START_OF_2000
end

function os.time(moment) return moment and time(moment) or fixed_time() end
function os.date(format, moment) return date(format, moment or fixed_time()) end

-- The locale is the whole process's.
function os.setlocale(name) return (name == nil or name == "C" or name == "POSIX") and "C" or nil end

-- Objects with finalizers are held here, and weak tables are strong, except while the script itself collects.
local held = {}
local set_metatable, collect, rawget, rawset, next, type = setmetatable, collectgarbage, rawget, rawset, next, type

function setmetatable(object, metatable)
  set_metatable(object, metatable)
  if metatable and rawget(metatable, "__gc") ~= nil then held[#held + 1] = object end
  return object
end

local function collect_all()
  local weak = {}
  for metatable, mode in next, metatables do
    if type(mode) == "string" then weak[#weak + 1] = rawset(metatable, "__mode", mode) end
  end
  local survivors, count = set_plain_metatable(held, { __mode = "v" }), #held
  held = {}
  collect()
  for i = 1, count do held[#held + 1] = survivors[i] end
  for i = 1, #weak do rawset(weak[i], "__mode", nil) end
end

function collectgarbage(option, ...)
  if option == nil or option == "collect" or option == "step" then
    collect_all()
    return option == "step" or 0
  elseif option == "count" then
    warn_once('collectgarbage("count") is always 0, so that runs repeat')
    return 0.0
  end
  return collect(option, ...)
end
