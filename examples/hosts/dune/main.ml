let show (parcel : Shipping.parcel) : unit =
  match Shipping.quote parcel with
  | cents -> Printf.printf "%s: %d cents\n" parcel.country cents
  | exception Shipping.No_service country -> Printf.printf "%s: no service\n" country

let () = List.iter show [ { country = "FR"; grams = 1200 }; { country = "AQ"; grams = 50 } ]
