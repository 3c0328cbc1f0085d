/** The compiled kernel, in base64. The build writes the module that this describes. */
export declare const KERNEL_BASE64: string;
