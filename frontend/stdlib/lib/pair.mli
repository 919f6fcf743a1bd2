(** Pairs. *)

type ('a, 'b) t = 'a * 'b
val make : 'a -> 'b -> 'a * 'b [@@since "5.4"]
val fst : 'a * 'b -> 'a [@@since "5.4"]
val snd : 'a * 'b -> 'b [@@since "5.4"]
val swap : 'a * 'b -> 'b * 'a [@@since "5.4"]
val fold : ('a -> 'b -> 'c) -> 'a * 'b -> 'c [@@since "5.4"]
val map : ('a -> 'c) -> ('b -> 'd) -> 'a * 'b -> 'c * 'd [@@since "5.4"]
val iter : ('a -> unit) -> ('b -> unit) -> 'a * 'b -> unit [@@since "5.4"]
val map_fst : ('a -> 'c) -> 'a * 'b -> 'c * 'b [@@since "5.4"]
val map_snd : ('b -> 'c) -> 'a * 'b -> 'a * 'c [@@since "5.4"]
val equal : ('a -> 'a -> bool) -> ('b -> 'b -> bool) -> 'a * 'b -> 'a * 'b -> bool [@@since "5.4"]
val compare : ('a -> 'a -> int) -> ('b -> 'b -> int) -> 'a * 'b -> 'a * 'b -> int [@@since "5.4"]
