/** Each key is derived from its name, as `//Alice`, so anyone can sign with it. */
export const DEV_ACCOUNTS = [
  { name: 'Alice', address: '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY', funded: true },
  { name: 'Bob', address: '5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty', funded: true },
  { name: 'Charlie', address: '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y', funded: true },
  { name: 'Dave', address: '5DAAnrj7VHTznn2AWBemMuyBwZWs6FNFjdyVXUeYum3PTXFy', funded: true },
  { name: 'Eve', address: '5HGjWAeFDfFCWPsjFQdVV2Msvz2XtMktvgocEZcCj68kUMaw', funded: true },
  { name: 'Ferdie', address: '5CiPPseXPECbkjWCa6MnjNokrgYjMqmKndv2rSnekmSK2DjL', funded: true },
  { name: 'Player1', address: '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW', funded: false },
  { name: 'Player2', address: '5HgLzfmWLho51Rc5xRuHa4PCyr5WDqviQouHGbHRXW6XLui7', funded: false },
  { name: 'Player3', address: '5CyZ1g8QpeDwzquxUma7AAtNC2eDdmzy8ntSTDU12ttTdHRH', funded: false },
] as const
