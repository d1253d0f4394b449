/** Where the device keeps things across restarts. A write is whole or does not happen. */
export interface DeviceStorage {
  read(name: string): Promise<Uint8Array | undefined>
  write(name: string, bytes: Uint8Array): Promise<void>
  remove(name: string): Promise<void>
}

/** Forgets everything when the program ends. */
export function memoryStorage(): DeviceStorage {
  const items = new Map<string, Uint8Array>()
  return {
    read: async (name) => items.get(name)?.slice(),
    write: async (name, bytes) => void items.set(name, new Uint8Array(bytes)),
    remove: async (name) => void items.delete(name),
  }
}

/** IndexedDB, since one saved game can be more than `localStorage` holds. */
export function browserStorage(database = 'metasave'): DeviceStorage {
  const run = <T>(mode: IDBTransactionMode, act: (store: IDBObjectStore) => IDBRequest) =>
    new Promise<T>((resolve, reject) => {
      const opening = indexedDB.open(database, 1)
      opening.onupgradeneeded = () => opening.result.createObjectStore('items')
      opening.onerror = () => reject(opening.error)
      opening.onsuccess = () => {
        const transaction = opening.result.transaction('items', mode, { durability: 'strict' })
        const request = act(transaction.objectStore('items'))
        transaction.oncomplete = () => resolve(request.result)
        transaction.onabort = () => reject(transaction.error)
        opening.result.close()
      }
    })
  return {
    read: (name) => run('readonly', (store) => store.get(name)),
    write: (name, bytes) => run('readwrite', (store) => store.put(bytes, name)),
    remove: (name) => run('readwrite', (store) => store.delete(name)),
  }
}
