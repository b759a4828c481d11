#!/bin/sh
# Stands before mv on a confined step's PATH. The supervisor renames what a symbolic link leads to, and not the link.
# So where one is involved, this removes and makes links instead. All else goes to the real program.

PATH=@FOLDER@:/usr/bin:/bin
letters= last= count=0
for word do
  case $word in
    -- | --force | --verbose) ;;
    --no-target-directory) letters=${letters}T ;;
    --*) letters=${letters}- ;;
    -?*) letters=$letters${word#-} ;;
    *) last=$word count=$((count + 1)) ;;
  esac
done

# Calls $1 with each source and the path that it is to get.
each() {
  action=$1 left=$count
  shift
  for word do
    case $word in -?*) continue ;; esac
    [ $((left -= 1)) -gt 0 ] || break
    word=${word%/}
    case $letters in *T*) into= ;; *) into=$last ;; esac
    if [ -d "$into" ]; then "$action" "$word" "$into/${word##*/}"; else "$action" "$word" "$last"; fi || return
  done
}
clear_way() { if [ -L "$2" ] || { [ -f "$2" ] && ! [ "$1" -ef "$2" ]; }; then rm -f -- "$2"; fi; }
has_no_link() { ! [ -L "$1" ] && ! [ -L "$2" ]; }
move() {
  if [ "${1##*/}" = "${2##*/}" ] && [ "$(dirname -- "$1")" -ef "$(dirname -- "$2")" ]; then
    echo "mv: '$1' and '$2' are the same file" >&2
    return 1
  elif [ -L "$1" ]; then
    clear_way "$1" "$2" && cp -P -- "$1" "$2" && rm -- "$1"
  else
    { ! [ -e "$1" ] || ! [ -L "$2" ] || rm -- "$2"; } && mv -T -- "$1" "$2"
  fi
}

each has_no_link "$@" && exec mv "$@"
case $letters in *[!fvT]*)
  echo "mv: cannot move a symbolic link with these options when confined" >&2
  exit 1
  ;;
esac
each move "$@"
