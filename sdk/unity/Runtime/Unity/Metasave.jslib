mergeInto(LibraryManager.library, {
  MetasaveSyncFiles: function () {
    FS.syncfs(false, function (error) {
      if (error) console.error('Metasave could not store its files: ' + error)
    })
  },
})
