// The only way in is the preview, whose host name differs for each visitor.
export default { server: { port: 5173, strictPort: true, allowedHosts: true } };
