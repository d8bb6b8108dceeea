// Stands in for `debug`, which simple-peer loads for its own traces and which would cost every page 2 KB.
module.exports = () => () => {};
