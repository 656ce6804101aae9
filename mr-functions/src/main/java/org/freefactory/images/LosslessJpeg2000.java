package org.freefactory.images;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.github.jaiimageio.jpeg2000.J2KImageWriteParam;
import com.github.jaiimageio.jpeg2000.impl.J2KImageWriteParamJava;
import com.github.jaiimageio.jpeg2000.impl.J2KImageWriter;
import com.github.jaiimageio.jpeg2000.impl.J2KImageWriterSpi;
import com.github.jaiimageio.jpeg2000.impl.RenderedImageSrc;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import javax.imageio.IIOImage;
import jj2000.j2k.codestream.writer.FileCodestreamWriter;
import jj2000.j2k.codestream.writer.HeaderEncoder;
import jj2000.j2k.entropy.encoder.CBlkRateDistStats;
import jj2000.j2k.entropy.encoder.EBCOTRateAllocator;
import jj2000.j2k.entropy.encoder.LayersInfo;
import jj2000.j2k.entropy.encoder.StdEntropyCoder;
import jj2000.j2k.image.ImgDataConverter;
import jj2000.j2k.image.Tiler;
import jj2000.j2k.image.forwcomptransf.ForwCompTransf;
import jj2000.j2k.quantization.quantizer.Quantizer;
import jj2000.j2k.roi.encoder.ROIScaler;
import jj2000.j2k.wavelet.analysis.ForwardWT;
import org.jspecify.annotations.Nullable;

/**
 * Writes JP2 files with JJ2000's stages.
 *
 * <p>Its own writer is not lossless for every image, whatever it is asked: the rate allocator drops
 * a code block's last pass if that is estimated to add error, as happens in flat regions. Here
 * every pass is given the same positive worth, so all are kept.
 */
final class LosslessJpeg2000 {
  private static final int WAVELET_COMPRESSION = 7;
  private static final int ENUMERATED_COLOURS = 1;
  static final int SRGB = 16;
  static final int GREY = 17;

  private LosslessJpeg2000() {}

  static byte[] encode(BufferedImage image) throws IOException {
    int channels = image.getRaster().getNumBands();
    ByteBuffer header =
        ByteBuffer.allocate(14)
            .putInt(image.getHeight())
            .putInt(image.getWidth())
            .putShort((short) channels)
            .put((byte) (image.getSampleModel().getSampleSize(0) - 1))
            .put((byte) WAVELET_COMPRESSION);
    ByteBuffer colours =
        ByteBuffer.allocate(7)
            .put((byte) ENUMERATED_COLOURS)
            .putInt(3, channels == 1 ? GREY : SRGB);
    ByteArrayOutputStream description = new ByteArrayOutputStream();
    addBox(description, "ihdr", header.array());
    addBox(description, "colr", colours.array());

    ByteArrayOutputStream file = new ByteArrayOutputStream();
    addBox(file, "jP  ", HexFormat.of().parseHex("0d0a870a"));
    addBox(file, "ftyp", "jp2 \0\0\0\0jp2 ".getBytes(US_ASCII));
    addBox(file, "jp2h", description.toByteArray());
    addBox(file, "jp2c", codeStream(image, channels));
    return file.toByteArray();
  }

  private static void addBox(ByteArrayOutputStream out, String type, byte[] content) {
    out.writeBytes(
        ByteBuffer.allocate(8).putInt(8 + content.length).put(type.getBytes(US_ASCII)).array());
    out.writeBytes(content);
  }

  private static byte[] codeStream(BufferedImage image, int channels) throws IOException {
    J2KImageWriteParamJava settings =
        new J2KImageWriteParamJava(new IIOImage(image, null, null), new J2KImageWriteParam());
    settings.setLossless(true);
    settings.setQuantizationType("reversible");
    settings.setFilters(J2KImageWriteParam.FILTER_53);
    LayersInfo oneLayer = new LayersInfo(Float.POSITIVE_INFINITY);
    settings.setProgressionType(oneLayer, settings.getProgressionName());

    RenderedImageSrc source =
        new RenderedImageSrc(image, settings, new J2KImageWriter(new J2KImageWriterSpi()));
    Tiler tiles = new Tiler(source, 0, 0, 0, 0, image.getWidth(), image.getHeight());
    ForwardWT wavelets =
        ForwardWT.createInstance(
            new ImgDataConverter(new ForwCompTransf(tiles, settings)), settings);
    ROIScaler blocks =
        ROIScaler.createInstance(Quantizer.createInstance(wavelets, settings), settings);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    FileCodestreamWriter stream = new FileCodestreamWriter(bytes, Integer.MAX_VALUE);
    EBCOTRateAllocator packets =
        new EBCOTRateAllocator(new EveryPass(blocks, settings), oneLayer, stream, settings);
    HeaderEncoder header =
        new HeaderEncoder(
            source, new boolean[channels], wavelets, tiles, settings, blocks, packets);

    // The allocator needs the header's size, and the header needs what the allocator decides.
    packets.setHeaderEncoder(header);
    header.encodeMainHeader();
    packets.initialize();
    header.reset();
    header.encodeMainHeader();
    stream.commitBitstreamHeader(header);
    packets.runAndWrite();
    stream.close();
    return bytes.toByteArray();
  }

  private static final class EveryPass extends StdEntropyCoder {
    EveryPass(ROIScaler blocks, J2KImageWriteParamJava settings) {
      super(
          blocks,
          settings.getCodeBlockSize(),
          settings.getPrecinctPartition(),
          settings.getBypass(),
          settings.getResetMQ(),
          settings.getTerminateOnByte(),
          settings.getCausalCXInfo(),
          settings.getCodeSegSymbol(),
          settings.getMethodForMQLengthCalc(),
          settings.getMethodForMQTermination());
    }

    @Override
    public @Nullable CBlkRateDistStats getNextCodeBlock(int channel, CBlkRateDistStats reused) {
      CBlkRateDistStats block = super.getNextCodeBlock(channel, reused);
      if (block != null) {
        Arrays.fill(block.truncSlopes, 1);
      }
      return block;
    }
  }
}
